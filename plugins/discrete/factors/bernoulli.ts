import { checkParameterNames, registerFactor, type Factor, type Family, type Input, type Ports } from 'marginalia/core';
import { CategoricalFamily } from '../storage/family.js';
import { probabilityForms } from '../storage/probabilities.js';
import { Draw } from './categorical.js';

/**
 * The parameters of {@link bernoulli}.
 * @group Factors
 */
export interface BernoulliInputs {
  /** The probability of 1. */
  readonly p: Input<'scalar', number>;
}

const NAMES = ['p'];

@registerFactor('bernoulli')
export class BernoulliFactor extends Draw<BernoulliInputs> {
  connect(ports: Ports): Family {
    checkParameterNames(this.parameters, NAMES, 'bernoulli');
    ports.input('p', this.parameters.p, probabilityForms.scalar);
    return CategoricalFamily.binary;
  }
}

/**
 * 1 with probability `p`, and otherwise 0. A reading may be `true` or `false` too. To learn `p`, give a `beta` variable.
 * @group Factors
 */
export function bernoulli(parameters: BernoulliInputs): Factor<'finite'> {
  return new BernoulliFactor(parameters);
}

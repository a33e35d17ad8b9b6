import { LimitExceededError } from '../../errors/index.js';
import { sum } from '../../linalg/arrays.js';
import { mapVariate, shapeOfVariate, type Variate } from '../coordinates.js';
import { Density } from '../density.js';
import type { Distribution } from '../distribution.js';
import { ReweightingProdRule } from '../products/reweighting.js';
import {
  checkSameSize,
  closedProd,
  findClosedForm,
  prodLogScale,
  prodRule,
  ProdRule,
  refuseDisjoint,
} from '../products/rule.js';
import { Contingency } from './contingency.js';
import { FactorizedJoint } from './factorized-joint.js';
import { Mixture } from './mixture.js';
import { PointMass } from './point-mass.js';
import { SampleList } from './sample-list.js';

const MOST_COMPONENTS = 100_000;

@prodRule(PointMass, Density)
@prodRule(PointMass, SampleList)
@prodRule(PointMass, Mixture)
export class PointMassProduct extends ProdRule<PointMass, Density> {
  prod(point: PointMass, other: Density): PointMass {
    return this.logScale(point, other) > -Infinity ? point : refuseDisjoint(point, other);
  }

  override logScale(point: PointMass, other: Density): number {
    return other.logPdf(point.mean());
  }
}

@prodRule(SampleList, Density)
@prodRule(SampleList, Mixture)
export class SampleListProduct extends ReweightingProdRule<SampleList, Density> {
  protected logWeights(list: SampleList, other: Density): number[] {
    const [samples, evaluator] = [list.samples(), other.logPdfOptimized()];
    return list
      .weights()
      .map((weight, i) => (weight > 0 ? Math.log(weight) + evaluator.logPdf(samples[i]) : -Infinity));
  }

  protected withWeights(weights: number[], list: SampleList): SampleList {
    return new SampleList(list.samples(), weights);
  }
}

const partsOf = (density: Density): readonly { weight: number; value: Density }[] =>
  density instanceof Mixture ? density.parts() : [{ weight: 1, value: density }];

const hasAtoms = (density: Density): boolean => partsOf(density).some(({ value }) => value.isDiscrete());

/** Each component of one operand with each of the other. */
function pairsOf(left: Density, right: Density): { logWeight: number; operands: [Density, Density] }[] {
  const [lefts, rights] = [partsOf(left), partsOf(right)];
  if (lefts.length * rights.length > MOST_COMPONENTS) {
    throw new LimitExceededError(
      `A product of mixtures would have ${lefts.length * rights.length} components, and the limit is ${MOST_COMPONENTS}.`,
    );
  }
  return lefts.flatMap((one) =>
    rights.map((other) => ({
      logWeight: Math.log(one.weight) + Math.log(other.weight),
      operands: [one.value, other.value] as [Density, Density],
    })),
  );
}

@prodRule(Mixture, Density)
export class MixtureProduct extends ReweightingProdRule<Mixture, Density> {
  override applies(mixture: Mixture, other: Density): boolean {
    // Where both have atoms, a probability at one of them would be added to a density, which has other units.
    const mixesUnits = hasAtoms(mixture) && hasAtoms(other) && !(mixture.isDiscrete() && other.isDiscrete());
    return !mixesUnits && pairsOf(mixture, other).every(({ operands }) => findClosedForm(...operands));
  }

  protected logWeights(mixture: Mixture, other: Density): number[] {
    return pairsOf(mixture, other).map(({ logWeight, operands }) => logWeight + prodLogScale(...operands));
  }

  protected withWeights(weights: number[], mixture: Mixture, other: Density): Distribution {
    const possible = pairsOf(mixture, other).filter((_, k) => weights[k] > 0);
    return new Mixture(
      possible.map(({ operands }) => closedProd(...operands) as Distribution<Variate>),
      weights.filter((weight) => weight > 0),
    );
  }
}

@prodRule(Contingency, Contingency)
export class ContingencyProduct extends ReweightingProdRule<Contingency, Contingency> {
  protected logWeights(left: Contingency, right: Contingency): number[] {
    checkSameSize(left, right, (table) => shapeOfVariate(table.probabilities()).join(' by '));
    const [one, other] = [left, right].map((table) => table.probabilities().flat());
    return one.map((probability, k) => Math.log(probability) + Math.log(other[k]));
  }

  protected withWeights(weights: number[], left: Contingency): Contingency {
    return new Contingency(mapVariate(left.probabilities(), (_, position) => weights[position]));
  }
}

function matchComponents(left: FactorizedJoint, right: FactorizedJoint): [Distribution, Distribution][] {
  checkSameSize(left, right, (joint) => joint.componentCount());
  const others = right.components();
  return left.components().map((marginal, i) => [marginal, others[i]]);
}

@prodRule(FactorizedJoint, FactorizedJoint)
export class FactorizedJointProduct extends ProdRule<FactorizedJoint, FactorizedJoint> {
  override applies(left: FactorizedJoint, right: FactorizedJoint): boolean {
    return matchComponents(left, right).every((pair) => findClosedForm(...pair));
  }

  prod(left: FactorizedJoint, right: FactorizedJoint): FactorizedJoint {
    return new FactorizedJoint(matchComponents(left, right).map((pair) => closedProd(...pair)));
  }

  override logScale(left: FactorizedJoint, right: FactorizedJoint): number {
    return sum(matchComponents(left, right).map((pair) => prodLogScale(...pair)));
  }
}

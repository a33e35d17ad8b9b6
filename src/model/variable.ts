import { InvalidInputError } from '../errors/index.js';
import type { Factor } from './factor.js';
import type { Selection } from './selection.js';
import type { Family } from './storage/family.js';
import type { VariableKind } from './storage/layout.js';

/** What a variable knows of the run of a model function that made it. */
export interface VariableOwner {
  familyOf(id: number): Family;
}

/**
 * A random variable of a model. Pass it to factors, and return it to get its posterior.
 * @group Models
 */
export class Variable<Kind extends VariableKind = VariableKind> {
  /** @internal */
  declare readonly owner: VariableOwner;

  /** Tells it from the other variables of one run of a model. One that is made later has a higher id. */
  declare readonly id: number;

  /** @internal */
  constructor(owner: VariableOwner, id: number) {
    this.owner = owner;
    this.id = id;
  }

  /** What the variable holds. */
  get kind(): Kind {
    return this.owner.familyOf(this.id).kind as Kind;
  }

  /** The entries of a vector, the rows of a matrix or the number of categories; 1 for a scalar. */
  get size(): number {
    return this.owner.familyOf(this.id).size;
  }

  /** @internal Arithmetic on a variable would silently give NaN, which reads as a missing value. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === 'string') return `variable ${this.id}`;
    throw new InvalidInputError(
      'A variable has no value to do arithmetic with. Use add, subtract, multiply, dot or transform.',
    );
  }
}

/**
 * What may stand for a parameter of a factor: a constant, a variable, a description of a factor, which makes a fresh
 * variable, or a {@link select} among these.
 * @group Models
 */
export type Input<Kind extends VariableKind, Constant> =
  Constant | Variable<Kind> | Factor<Kind> | Selection<Input<Kind, Constant>>;

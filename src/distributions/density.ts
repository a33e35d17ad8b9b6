import { Composite } from '../composite/index.js';
import type { Domain } from '../domains/index.js';
import { refuseValue } from '../errors/index.js';
import type { Class } from '../registry/index.js';
import { isSubclass } from '../registry/metadata.js';

/**
 * Whether the values are numbers, vectors or matrices.
 * @group Distributions
 */
export type VariateForm = 'univariate' | 'multivariate' | 'matrixvariate';

export const VARIATE_FORMS: readonly VariateForm[] = ['univariate', 'multivariate', 'matrixvariate'];

/**
 * Something that evaluates a log density.
 * @group Distributions
 */
export interface LogPdfEvaluator<T> {
  /** The logarithm of the density at x. */
  logPdf(x: NoInfer<T>): number;
}

/**
 * A density that need not be normalised, so it has no moments and cannot be sampled. One that is normalised is a
 * {@link Distribution}.
 * @typeParam T The type of the values.
 * @group Distributions
 */
export abstract class Density<T = unknown> extends Composite<Density> {
  /** Carries the type of the values, which is narrower than what `logPdf` accepts; never set. */
  declare readonly valueType?: T;

  /** The set of possible values. The density is zero outside it. */
  abstract support(): Domain;

  /** The logarithm of the density, or of the probability if discrete. It is `-Infinity` outside the support. */
  abstract logPdf(x: NoInfer<T>): number;

  /** The density at x, or the probability of x if discrete. */
  pdf(x: NoInfer<T>): number {
    return Math.exp(this.logPdf(x));
  }

  /** Whether {@link Density.pdf} gives the probabilities of separate points. */
  isDiscrete(): boolean {
    return false;
  }

  /** Whether the values are numbers, vectors or matrices; undefined if they are something else, or unknown. */
  variateForm(): VariateForm | undefined {
    const shape = this.support().pointShape();
    return shape && VARIATE_FORMS[shape.length];
  }

  /** An equivalent that is prepared for many evaluations. The default is the density itself. */
  logPdfOptimized(): LogPdfEvaluator<T> {
    return this;
  }
}

export function checkDensity<D>(value: D, name: string): D {
  return value instanceof Density ? value : refuseValue(name, 'a distribution or a density', value);
}

export const isDensityClass = (value: unknown): value is Class<Density> =>
  typeof value === 'function' && isSubclass(value as Class, Density);

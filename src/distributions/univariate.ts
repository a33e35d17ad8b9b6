import { NotComputableError } from '../errors/index.js';
import { checkNumber, checkProbability } from './checks.js';
import type { VariateForm } from './density.js';
import { Distribution, weighted } from './distribution.js';
import { integrate } from './numerics/integrate.js';
import { boundsOf, landscapeOf } from './numerics/landscape.js';
import { sampleUniform, type Rng } from './numerics/random.js';
import { firstWhere } from './numerics/search.js';

/** How far from one the integral of a density may be before its moments are refused. */
const MASS_TOLERANCE = 1e-6;

/** The integral of f times the density, over the part of the support from `from` to `to`. */
function integral(distribution: UnivariateDistribution, f: (x: number) => number, from: number, to: number): number {
  const [lower, upper] = boundsOf(distribution.support());
  const [start, end] = [Math.max(lower, from), Math.min(upper, to)];
  const options = { breakpoints: landscapeOf(distribution).breakpoints, tolerance: 1e-9, absoluteTolerance: 1e-300 };
  return start < end ? integrate((x) => weighted(distribution.pdf(x), f, x), start, end, options) : 0;
}

const verified = new WeakSet<UnivariateDistribution>();

/** Quadrature that has missed a peak, like a density that is not normalised, shows in the total mass. */
function checkMass(distribution: UnivariateDistribution): UnivariateDistribution {
  if (verified.has(distribution)) return distribution;
  const mass = integral(distribution, () => 1, -Infinity, Infinity);
  if (Math.abs(mass - 1) > MASS_TOLERANCE) {
    throw new NotComputableError(
      `The density of ${distribution} integrates to ${mass}. It is not normalised, or has peaks too narrow to find.`,
    );
  }
  verified.add(distribution);
  return distribution;
}

/**
 * A distribution of numbers. A subclass needs only `parameters`, `support` and a normalised `logPdf`: the rest
 * defaults to quadrature and bisection, which it overrides where it has a formula.
 * @example
 * ```ts
 * import { RealLine, UnivariateDistribution } from 'marginalia';
 *
 * class Laplace extends UnivariateDistribution {
 *   parameters() { return {}; }
 *   support() { return new RealLine(); }
 *   logPdf(x: number) { return -Math.abs(x) - Math.LN2; }
 * }
 * new Laplace().variance(); // 2
 * ```
 * @group Distributions
 */
export abstract class UnivariateDistribution extends Distribution<number> {
  override variateForm(): VariateForm {
    return 'univariate';
  }

  override expectation(f: (x: number) => number): number {
    return integral(checkMass(this), f, -Infinity, Infinity);
  }

  mean(): number {
    return this.expectation((x) => x);
  }

  variance(): number {
    const mean = this.mean();
    return this.expectation((x) => (x - mean) ** 2);
  }

  mode(): number {
    return landscapeOf(this).mode;
  }

  /** One over the variance. */
  precision(): number {
    return 1 / this.variance();
  }

  /** The mean times the precision. */
  weightedMean(): number {
    return weightedMeanOf(this);
  }

  /** The probability of a value at or below x. */
  cdf(x: number): number {
    const mass = integral(checkMass(this), () => 1, -Infinity, checkNumber(x, 'x'));
    return Math.min(1, mass);
  }

  /** The probability of a value above x. In the standard families it keeps its digits where `1 - cdf(x)` is 0. */
  survival(x: number): number {
    return 1 - this.cdf(x);
  }

  /** The smallest value at which the cdf reaches p. At 0 and 1 it is an end of the support. */
  quantile(p: number): number {
    const [lower, upper] = boundsOf(this.support());
    if (checkProbability(p, 'p') === 0 || p === 1) return p === 0 ? lower : upper;
    return firstWhere(p > 0.5 ? (x) => this.survival(x) <= 1 - p : (x) => this.cdf(x) >= p, lower, upper);
  }

  sample(rng: Rng): number {
    return this.quantile(sampleUniform(rng));
  }
}

export function weightedMeanOf(distribution: Distribution<number>): number {
  const [mean, variance] = [distribution.mean(), distribution.variance()];
  if (variance > 0 && Number.isFinite(mean)) return mean / variance;
  throw new NotComputableError(`${distribution} has no weighted mean: its mean is ${mean}, its variance ${variance}.`);
}

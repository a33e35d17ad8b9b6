import { NotComputableError } from '../errors/index.js';
import { flatten, sum, unflatten } from '../linalg/arrays.js';
import { prepareCovariance, type MatrixLike, type VectorLike } from '../linalg/index.js';
import type { VariateForm } from './density.js';
import { Distribution } from './distribution.js';

interface VectorMoments {
  mean(): number[];
  covariance(): number[][];
}

export function precisionOf(distribution: VectorMoments): number[][] {
  const covariance = distribution.covariance();
  const n = covariance.length;
  const data = new Float64Array(2 * n * n);
  data.set(flatten(covariance));
  let cause: unknown;
  try {
    if (prepareCovariance(data, 0, n * n, n) > -Infinity) return unflatten(data.subarray(n * n), n);
  } catch (error) {
    // Rounding can leave a computed singular covariance slightly indefinite.
    cause = error;
  }
  throw new NotComputableError(`${distribution} has no precision: its covariance has no inverse.`, { cause });
}

export function weightedMeanVectorOf(distribution: VectorMoments): number[] {
  const mean = distribution.mean();
  return precisionOf(distribution).map((row) => sum(row.map((entry, j) => entry * mean[j])));
}

/**
 * A distribution of vectors.
 * @group Distributions
 */
export abstract class MultivariateDistribution extends Distribution<number[]> {
  abstract override logPdf(x: VectorLike): number;

  /** The covariance matrix. */
  abstract covariance(): number[][];

  override pdf(x: VectorLike): number {
    return Math.exp(this.logPdf(x));
  }

  override variateForm(): VariateForm {
    return 'multivariate';
  }

  /** The length of the vectors. */
  dimension(): number {
    return this.mean().length;
  }

  variance(): number[] {
    return this.covariance().map((row, i) => Math.max(0, row[i]));
  }

  /** The inverse of the covariance. It is an error if the covariance is singular. */
  precision(): number[][] {
    return precisionOf(this);
  }

  /** The precision times the mean. */
  weightedMean(): number[] {
    return weightedMeanVectorOf(this);
  }
}

/**
 * A distribution of matrices. Its variance is that of each entry.
 * @group Distributions
 */
export abstract class MatrixDistribution extends Distribution<number[][]> {
  abstract override logPdf(x: MatrixLike): number;

  override pdf(x: MatrixLike): number {
    return Math.exp(this.logPdf(x));
  }

  override variateForm(): VariateForm {
    return 'matrixvariate';
  }
}

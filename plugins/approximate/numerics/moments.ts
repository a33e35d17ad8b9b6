/** The mean, variance and log mass of a weighted collection of numbers or distributions, added one at a time. */
export class Moments {
  mean = 0;
  private spread = 0;
  /** The total weight, in units of exp(largest). */
  private total = 0;
  private largest = -Infinity;

  get variance(): number {
    return this.spread;
  }

  get logMass(): number {
    return this.largest + Math.log(this.total);
  }

  /** Returns whether the weight counts beside the largest so far. */
  add(logWeight: number, mean: number, variance = 0): boolean {
    if (logWeight === -Infinity) return false;
    if (logWeight > this.largest) {
      this.total *= Math.exp(this.largest - logWeight);
      this.largest = logWeight;
    }
    const weight = Math.exp(logWeight - this.largest);
    const kept = this.total / (this.total + weight);
    const share = weight / (this.total += weight);
    const gap = mean - this.mean;
    this.mean = kept * this.mean + share * mean;
    this.spread = kept * (this.spread + share * gap * gap) + share * variance;
    return weight > 1e-16;
  }

  /** Stores them as the result of a site on a Gaussian number, whose mean is measured from `origin`. */
  write(data: Float64Array, out: number, origin = 0): void {
    data[out] = origin + this.mean;
    data[out + 1] = this.variance;
    data[out + 2] = this.logMass;
  }
}

/** The mean and covariance of a vector. */
export interface Gaussian {
  readonly mean: readonly number[];
  readonly covariance: readonly (readonly number[])[];
}

/** The Gaussian that stands for a product of densities, with the log of the product's integral. */
export interface Tilted extends Gaussian {
  readonly logMass: number;
}

export function range(length: number): number[] {
  const indices: number[] = [];
  for (let i = 0; i < length; i++) indices.push(i);
  return indices;
}

export function inner(left: readonly number[], right: readonly number[]): number {
  let sum = 0;
  for (let i = 0; i < left.length; i++) sum += left[i] * right[i];
  return sum;
}

export const largest = (values: readonly number[]): number => values.reduce((a, b) => (b > a ? b : a), -Infinity);

export function readGaussian(data: Float64Array, at: number, n: number): Gaussian {
  const row = (i: number): number[] => range(n).map((j) => data[at + i * n + j]);
  return { mean: row(0), covariance: range(n).map((i) => row(i + 1)) };
}

/** The moments of weighted points, each of which may have a covariance of its own. */
export function pool(
  points: readonly (readonly number[])[],
  logWeights: readonly number[],
  covariances?: readonly Gaussian['covariance'][],
): Tilted {
  const top = largest(logWeights);
  const weights = logWeights.map((logWeight) => Math.exp(logWeight - top));
  const total = weights.reduce((sum, weight) => sum + weight);
  const average = (term: (k: number) => number): number => {
    let sum = 0;
    for (let k = 0; k < weights.length; k++) if (weights[k] > 0) sum += weights[k] * term(k);
    return sum / total;
  };
  const mean = points[weights.indexOf(1)].map((origin, i) => origin + average((k) => points[k][i] - origin));
  const lower = mean.map((_, i) =>
    range(i + 1).map((j) =>
      average((k) => (points[k][i] - mean[i]) * (points[k][j] - mean[j]) + (covariances ? covariances[k][i][j] : 0)),
    ),
  );
  const covariance = lower.map((row, i) => mean.map((_, j) => row[j] ?? lower[j][i]));
  return { mean, covariance, logMass: top + Math.log(total) };
}

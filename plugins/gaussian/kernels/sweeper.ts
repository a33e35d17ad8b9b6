import { gainOf } from './kernel.js';
import { PivotedFactor } from './pivoted-factor.js';

/**
 * Works in the coordinates z = L⁻¹x in which a covariance L D Lᵀ is diagonal. There it meets a likelihood one
 * coordinate at a time, and the product is proper exactly when every step's gain is positive.
 */
export class Sweeper {
  readonly #factor: PivotedFactor;
  /** The likelihood in those coordinates. */
  readonly #vector: Float64Array;
  readonly #precision: Float64Array;

  constructor(readonly n: number) {
    this.#factor = new PivotedFactor(n);
    this.#vector = new Float64Array(n);
    this.#precision = new Float64Array(n * n);
  }

  /** Takes in a covariance and a likelihood, for one call of `blur` or `condition`. */
  load(data: Float64Array, covariance: number, likelihood: number): void {
    const { n } = this;
    const factor = this.#factor;
    const { order } = factor;
    factor.truncate(factor.factorize(data, covariance, likelihood + n, 2 * Number.EPSILON));
    for (let i = 0; i < n; i++) {
      this.#vector[i] = data[likelihood + order[i]];
      for (let j = 0; j < n; j++) this.#precision[i * n + j] = data[likelihood + n + order[i] * n + order[j]];
    }
    for (let k = 0; k < n; k++) this.#shear(k, 1);
  }

  /** Writes the blurred likelihood, and returns log det(I + QW). */
  blur(data: Float64Array, out: number): number {
    const { n } = this;
    const { order } = this.#factor;
    let logDet = 0;
    for (let k = 0; k < n; k++) logDet += Math.log(this.#sweep(k));
    for (let k = n - 1; k >= 0; k--) this.#shear(k, -1);
    for (let i = 0; i < n; i++) {
      data[out + order[i]] = this.#vector[i];
      for (let j = 0; j < n; j++) data[out + n + order[i] * n + order[j]] = this.#precision[i * n + j];
    }
    return logDet;
  }

  /** Writes the posterior belief for a prior mean of zero, as a sum of independent terms along the columns of L. */
  condition(data: Float64Array, out: number): void {
    const { n } = this;
    const { order, entries: columns } = this.#factor;
    const vector = this.#vector;
    const w = this.#precision;
    for (let k = 0; k < n + n * n; k++) data[out + k] = 0;
    // Going backwards keeps the columns triangular.
    for (let k = n - 1; k >= 0; k--) {
      const variance = columns[k * n + k] / gainOf(columns[k * n + k], w[k * n + k]);
      columns[k * n + k] = 1;
      for (let i = 0; i < k; i++) {
        const weight = w[k * n + i] * variance;
        vector[i] -= weight * vector[k];
        for (let j = 0; j <= i; j++) w[i * n + j] -= weight * w[k * n + j];
        for (let j = k; j < n; j++) columns[i * n + j] -= weight * columns[k * n + j];
      }
      for (let i = k; i < n; i++) {
        const weight = variance * columns[k * n + i];
        data[out + order[i]] += weight * vector[k];
        for (let j = k; j <= i; j++) {
          const sum = data[out + n + order[i] * n + order[j]] + weight * columns[k * n + j];
          data[out + n + order[i] * n + order[j]] = data[out + n + order[j] * n + order[i]] = sum;
        }
      }
    }
  }

  /** Changes coordinate k of the likelihood by column k of L, or with a sign of −1 changes it back. */
  #shear(k: number, sign: number): void {
    const { n } = this;
    const { entries } = this.#factor;
    const w = this.#precision;
    for (let i = k + 1; i < n; i++) {
      const weight = sign * entries[k * n + i];
      if (weight === 0) continue;
      this.#vector[k] += weight * this.#vector[i];
      for (let j = 0; j < n; j++) w[k * n + j] += weight * w[i * n + j];
    }
    for (let i = k + 1; i < n; i++) w[k * n + k] += sign * entries[k * n + i] * w[k * n + i];
    for (let j = 0; j < n; j++) w[j * n + k] = w[k * n + j];
  }

  /** Blurs coordinate k by its variance, and returns the gain. Its own row is divided, so nothing cancels there. */
  #sweep(k: number): number {
    const { n } = this;
    const vector = this.#vector;
    const w = this.#precision;
    const variance = this.#factor.entries[k * n + k];
    const gain = gainOf(variance, w[k * n + k]);
    for (let i = 0; i < n; i++) {
      const weight = w[k * n + i] * (variance / gain);
      if (i === k || weight === 0) continue;
      vector[i] -= weight * vector[k];
      for (let j = 0; j <= i; j++) if (j !== k) w[j * n + i] = w[i * n + j] -= weight * w[k * n + j];
    }
    vector[k] /= gain;
    for (let j = 0; j < n; j++) w[j * n + k] = w[k * n + j] /= gain;
    return gain;
  }
}

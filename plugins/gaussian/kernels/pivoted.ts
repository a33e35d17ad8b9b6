import { refuseImproper, type SquareKernels } from './kernel.js';

/**
 * Writes a covariance as L D Lᵀ, with L unit lower triangular after reordering. In the coordinates z = L⁻¹x it is
 * diagonal, so it meets a precision one coordinate at a time, and the product is proper if every step's gain is positive.
 */
class Coordinates {
  readonly order: Int32Array;
  /** Lᵀ above the diagonal and D on it. */
  readonly factor: Float64Array;
  readonly precision: Float64Array;
  readonly vector: Float64Array;

  constructor(readonly n: number) {
    this.order = new Int32Array(n);
    this.factor = new Float64Array(n * n);
    this.precision = new Float64Array(n * n);
    this.vector = new Float64Array(n);
  }

  /** Finds the coordinates and expresses the precision in them, as LᵀWL. */
  load(data: Float64Array, covariance: number, precision: number): void {
    const { n, order, factor: f, precision: w } = this;
    for (let i = 0; i < n; i++) order[i] = i;
    for (let i = 0; i < n * n; i++) f[i] = data[covariance + i];
    for (let k = 0; k < n; k++) {
      // The best measured coordinate goes first, so that no later one carries its large precision.
      let best = -1;
      let bestGain = -1;
      let bestShare = 0;
      for (let i = k; i < n; i++) {
        const share = f[i * n + i] / data[covariance + order[i] * (n + 1)];
        if (!(share > 2 * Number.EPSILON)) continue;
        const gain = f[i * n + i] * Math.abs(data[precision + order[i] * (n + 1)]);
        if (gain > bestGain || (gain === bestGain && share > bestShare)) {
          best = i;
          bestGain = gain;
          bestShare = share;
        }
      }
      if (best < 0) {
        f.fill(0, k * n);
        break;
      }
      this.swap(k, best);
      for (let i = k + 1; i < n; i++) {
        const multiplier = f[k * n + i] / f[k * n + k];
        for (let j = i; j < n; j++) f[j * n + i] = f[i * n + j] -= multiplier * f[k * n + j];
        f[k * n + i] = multiplier;
      }
    }
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) w[i * n + j] = data[precision + order[i] * n + order[j]];
    }
    for (let k = 0; k < n; k++) this.shear(k, 1);
  }

  private swap(a: number, b: number): void {
    const { n, order, factor } = this;
    for (let j = 0; j < n; j++) exchange(factor, a * n + j, b * n + j);
    for (let i = 0; i < n; i++) exchange(factor, i * n + a, i * n + b);
    const held = order[a];
    order[a] = order[b];
    order[b] = held;
  }

  /** Adds `sign` times column k of L, below the diagonal, to coordinate k of the precision. */
  shear(k: number, sign: number): void {
    const { n, factor: f, precision: w } = this;
    for (let i = k + 1; i < n; i++) {
      const weight = sign * f[k * n + i];
      if (weight !== 0) for (let j = 0; j < n; j++) w[k * n + j] += weight * w[i * n + j];
    }
    for (let i = k + 1; i < n; i++) w[k * n + k] += sign * f[k * n + i] * w[k * n + i];
    for (let j = 0; j < n; j++) w[j * n + k] = w[k * n + j];
  }

  shearVector(k: number, sign: number): void {
    const { n, factor, vector } = this;
    for (let i = k + 1; i < n; i++) vector[k] += sign * factor[k * n + i] * vector[i];
  }

  /** Blurs coordinate k by its variance, and returns the gain. Its own row is divided, so nothing cancels there. */
  sweep(k: number): number {
    const { n, precision: w, vector } = this;
    const variance = this.factor[k * n + k];
    const gain = 1 + variance * w[k * n + k];
    if (!(gain > 0)) refuseImproper();
    for (let i = 0; i < n; i++) {
      const weight = (w[k * n + i] * variance) / gain;
      if (i === k || weight === 0) continue;
      vector[i] -= weight * vector[k];
      for (let j = 0; j <= i; j++) if (j !== k) w[j * n + i] = w[i * n + j] -= weight * w[k * n + j];
    }
    vector[k] /= gain;
    for (let j = 0; j < n; j++) w[j * n + k] = w[k * n + j] /= gain;
    return gain;
  }

  /** Leaves the blurred likelihood in `vector` and `precision`, reordered, and returns log det(I + QW). */
  blur(data: Float64Array, likelihood: number, covariance: number): number {
    const { n, order, vector } = this;
    this.load(data, covariance, likelihood + n);
    for (let i = 0; i < n; i++) vector[i] = data[likelihood + order[i]];
    for (let k = 0; k < n; k++) this.shearVector(k, 1);
    let logDet = 0;
    for (let k = 0; k < n; k++) logDet += Math.log(this.sweep(k));
    for (let k = n - 1; k >= 0; k--) {
      this.shear(k, -1);
      this.shearVector(k, -1);
    }
    return logDet;
  }
}

function exchange(values: Float64Array, a: number, b: number): void {
  const held = values[a];
  values[a] = values[b];
  values[b] = held;
}

export function pivotedKernels(n: number): SquareKernels {
  const z = new Coordinates(n);
  const { order, factor: f, precision: w, vector } = z;
  const row = new Float64Array(n);
  return {
    combine(data, out, belief, likelihood) {
      z.load(data, belief + n, likelihood + n);
      for (let i = 0; i < n; i++) {
        let residual = data[likelihood + order[i]];
        for (let j = 0; j < n; j++) residual -= data[likelihood + n + order[i] * n + j] * data[belief + j];
        vector[i] = residual;
      }
      for (let k = 0; k < n; k++) z.shearVector(k, 1);
      data.fill(0, out, out + n + n * n);
      for (let k = n - 1; k >= 0; k--) {
        const gain = 1 + f[k * n + k] * w[k * n + k];
        if (!(gain > 0)) refuseImproper();
        const variance = f[k * n + k] / gain;
        f[k * n + k] = 1;
        for (let i = 0; i < k; i++) {
          const weight = w[k * n + i] * variance;
          vector[i] -= weight * vector[k];
          for (let j = 0; j <= i; j++) w[i * n + j] -= weight * w[k * n + j];
          for (let j = k; j < n; j++) f[i * n + j] -= weight * f[k * n + j];
        }
        for (let i = k; i < n; i++) {
          const weight = variance * f[k * n + i];
          data[out + order[i]] += weight * vector[k];
          for (let j = k; j <= i; j++) {
            data[out + n + order[j] * n + order[i]] = data[out + n + order[i] * n + order[j]] += weight * f[k * n + j];
          }
        }
      }
      for (let i = 0; i < n; i++) data[out + i] += data[belief + i];
    },
    blur(data, out, likelihood, covariance) {
      z.blur(data, likelihood, covariance);
      for (let i = 0; i < n; i++) {
        data[out + order[i]] = vector[i];
        for (let j = 0; j < n; j++) data[out + n + order[i] * n + order[j]] = w[i * n + j];
      }
    },
    logDetGain(data, out, covariance, precision) {
      z.load(data, covariance, precision);
      let logDet = 0;
      for (let k = 0; k < n; k++) logDet += Math.log(z.sweep(k));
      data[out] = logDet;
    },
    noiseDivergence(data, out, likelihood, covariance, input) {
      let sum = z.blur(data, likelihood, covariance);
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) vector[i] -= w[i * n + j] * data[input + order[j]];
      }
      for (let i = 0; i < n; i++) {
        row.fill(0);
        for (let k = 0; k < n; k++) {
          for (let j = 0; j < n; j++) row[j] += w[i * n + k] * data[input + n + order[k] * n + order[j]];
        }
        for (let j = 0; j < n; j++) {
          const noise = data[covariance + order[i] * n + order[j]];
          if (noise === 0) continue;
          let moment = vector[i] * vector[j] - w[i * n + j];
          for (let k = 0; k < n; k++) moment += row[k] * w[j * n + k];
          sum += noise * moment;
        }
      }
      data[out] = sum / 2;
    },
  };
}

import type { Chain, Smoothed } from './chains.js';

/** The floor for a scalar chain: a Kalman filter and a Rauch-Tung-Striebel pass, with no checks. */
export function smoothWalkByHand({ Q, R, mean, covariance }: Chain, flow: readonly number[]): Smoothed {
  const [drift, noise] = [Q[0][0], R[0][0]];
  const [means, variances] = [new Float64Array(flow.length), new Float64Array(flow.length)];
  let [level, variance, logEvidence] = [mean[0], covariance[0][0], 0];
  for (let t = 0; t < flow.length; t++) {
    variance += drift;
    const spread = variance + noise;
    const residual = flow[t] - level;
    means[t] = level += (variance / spread) * residual;
    variances[t] = variance *= noise / spread;
    logEvidence -= 0.5 * (Math.log(2 * Math.PI * spread) + (residual * residual) / spread);
  }
  for (let t = flow.length - 2; t >= 0; t--) {
    const gain = variances[t] / (variances[t] + drift);
    means[t] += gain * (means[t + 1] - means[t]);
    variances[t] += gain * gain * (variances[t + 1] - variances[t] - drift);
  }
  return { means, variances, logEvidence };
}

/**
 * The floor for a chain of vectors: the same filter on flat arrays, one sensor at a time, and the backward recursion of
 * de Jong, which inverts nothing. It computes only the first entry's mean and variance.
 */
export function smoothChainByHand({ A, B, Q, R, mean, covariance, readings }: Chain): Smoothed {
  const [n, sensors, steps] = [mean.length, B.length, readings.length];
  const [a, b, q, P] = [A, B, Q, covariance].map((matrix) => Float64Array.from(matrix.flat()));
  const aT = a.map((_, k) => a[(k % n) * n + Math.floor(k / n)]);
  const [x, work, product] = [Float64Array.from(mean), new Float64Array(n), new Float64Array(n * n)];
  const [means, variances, firstRows] = [steps, steps, steps * n].map((length) => new Float64Array(length));
  const updates = new Float64Array(steps * sensors * (n + 2));
  const dot = (left: Float64Array, from: number, right: Float64Array, to: number): number => {
    let sum = 0;
    for (let k = 0; k < n; k++) sum += left[from + k] * right[to + k];
    return sum;
  };
  const pushThrough = (gain: Float64Array, vector: Float64Array, matrix: Float64Array): void => {
    for (let i = 0; i < n; i++) {
      work[i] = dot(gain, i * n, vector, 0);
      for (let j = 0; j < n; j++) product[i * n + j] = dot(gain, i * n, matrix, j * n);
    }
    for (let i = 0; i < n; i++) {
      vector[i] = work[i];
      for (let j = 0; j <= i; j++) matrix[i * n + j] = matrix[j * n + i] = dot(product, i * n, gain, j * n);
    }
  };

  let logEvidence = 0;
  for (let t = 0, at = 0; t < steps; t++) {
    pushThrough(a, x, P);
    for (let k = 0; k < n * n; k++) P[k] += q[k];
    means[t] = x[0];
    for (let i = 0; i < n; i++) firstRows[t * n + i] = P[i];
    for (let sensor = 0; sensor < sensors; sensor++, at += n + 2) {
      for (let i = 0; i < n; i++) work[i] = dot(P, i * n, b, sensor * n);
      const spread = (updates[at + n] = dot(b, sensor * n, work, 0) + R[sensor][sensor]);
      const residual = (updates[at + n + 1] = readings[t][sensor] - dot(b, sensor * n, x, 0));
      for (let i = 0; i < n; i++) {
        const gain = (updates[at + i] = work[i] / spread);
        x[i] += gain * residual;
        for (let j = 0; j < n; j++) P[i * n + j] -= gain * work[j];
      }
      logEvidence -= 0.5 * (Math.log(2 * Math.PI * spread) + (residual * residual) / spread);
    }
  }

  const [r, N] = [new Float64Array(n), new Float64Array(n * n)];
  for (let t = steps - 1, at = updates.length - n - 2; t >= 0; t--) {
    for (let sensor = sensors - 1; sensor >= 0; sensor--, at -= n + 2) {
      for (let i = 0; i < n; i++) work[i] = dot(N, i * n, updates, at);
      const pull = updates[at + n + 1] / updates[at + n] - dot(updates, at, r, 0);
      const weight = 1 / updates[at + n] + dot(updates, at, work, 0);
      for (let i = 0; i < n; i++) {
        const own = b[sensor * n + i];
        r[i] += own * pull;
        for (let j = 0; j < n; j++) N[i * n + j] += (own * weight - work[i]) * b[sensor * n + j] - own * work[j];
      }
    }
    for (let i = 0; i < n; i++) work[i] = dot(N, i * n, firstRows, t * n);
    means[t] += dot(firstRows, t * n, r, 0);
    variances[t] = firstRows[t * n] - dot(firstRows, t * n, work, 0);
    pushThrough(aT, r, N);
  }
  return { means, variances, logEvidence };
}

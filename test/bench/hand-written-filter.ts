import type { Chain, Smoothed } from './chains.js';

/**
 * The floor for a filter: plain loops on flat arrays, with no checks and no allocation. It takes the readings of an
 * event one at a time, so their noise must be independent.
 */
export function filterByHand({ A, B, Q, R, mean, covariance, readings }: Chain): Smoothed {
  const n = mean.length;
  const [a, b, q, P] = [A, B, Q, covariance].map((matrix) => Float64Array.from(matrix.flat()));
  const x = Float64Array.from(mean);
  const [AP, work] = [new Float64Array(n * n), new Float64Array(n)];
  const [means, variances] = [new Float64Array(readings.length), new Float64Array(readings.length)];
  const dot = (left: Float64Array, from: number, right: Float64Array, to: number): number => {
    let sum = 0;
    for (let k = 0; k < n; k++) sum += left[from + k] * right[to + k];
    return sum;
  };
  let logEvidence = 0;
  for (let t = 0; t < readings.length; t++) {
    for (let i = 0; i < n; i++) {
      work[i] = dot(a, i * n, x, 0);
      for (let j = 0; j < n; j++) AP[i * n + j] = dot(a, i * n, P, j * n);
    }
    for (let i = 0; i < n; i++) {
      x[i] = work[i];
      for (let j = 0; j <= i; j++) P[i * n + j] = P[j * n + i] = dot(AP, i * n, a, j * n) + q[i * n + j];
    }
    for (let sensor = 0; sensor < R.length; sensor++) {
      for (let i = 0; i < n; i++) work[i] = dot(P, i * n, b, sensor * n);
      const spread = dot(b, sensor * n, work, 0) + R[sensor][sensor];
      const residual = readings[t][sensor] - dot(b, sensor * n, x, 0);
      for (let i = 0; i < n; i++) {
        const gain = work[i] / spread;
        x[i] += gain * residual;
        for (let j = 0; j < n; j++) P[i * n + j] -= gain * work[j];
      }
      logEvidence -= 0.5 * (Math.log(2 * Math.PI * spread) + (residual * residual) / spread);
    }
    means[t] = x[0];
    variances[t] = P[0];
  }
  return { means, variances, logEvidence };
}

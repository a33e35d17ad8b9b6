import { fastCholeskyInPlace } from 'marginalia';
import { CholeskyDecomposition } from 'ml-matrix';
import { expectClose, RandomMatrices } from '../linalg/matrices.js';

/** One workload's times, in seconds per call. */
export interface BenchmarkRow {
  workload: string;
  peer: string;
  ours: number;
  theirs: number;
}

const SECONDS_PER_BATCH = 0.0005;
const SECONDS_PER_COMPARISON = 1;

/** The shortest time per call of each action. Their batches take turns, so that a busy machine slows them alike. */
export function shortestTimes(actions: (() => void)[]): number[] {
  const best = actions.map(() => Infinity);
  const end = performance.now() + 1000 * SECONDS_PER_COMPARISON;
  while (performance.now() < end) {
    actions.forEach((action, k) => {
      const calls = Math.max(1, Math.ceil(SECONDS_PER_BATCH / best[k]));
      const start = performance.now();
      for (let call = 0; call < calls; call++) action();
      best[k] = Math.min(best[k], (performance.now() - start) / 1000 / calls);
    });
  }
  return best;
}

/** Times `fastCholeskyInPlace`, with its default checks and a fresh copy of the input, beside ml-matrix. */
export function benchmarkCholesky(sizes: readonly number[] = [4, 64, 256]): BenchmarkRow[] {
  return sizes.map((n) => {
    const matrix = new RandomMatrices(n).definite(n);
    const input = Float64Array.from(matrix.to1DArray());
    const factor = new Float64Array(n * n);
    let decomposition = new CholeskyDecomposition(matrix);
    const [ours, theirs] = shortestTimes([
      () => {
        factor.set(input);
        fastCholeskyInPlace(factor, n);
      },
      () => {
        decomposition = new CholeskyDecomposition(matrix);
      },
    ]);
    expectClose(factor, decomposition.lowerTriangularMatrix.to1DArray(), 1e-12, `Cholesky at n = ${n}`);
    return { workload: `Cholesky at n = ${n}`, peer: 'ml-matrix', ours, theirs };
  });
}

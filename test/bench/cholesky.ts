import { fastCholeskyInPlace } from 'marginalia';
import { CholeskyDecomposition } from 'ml-matrix';
import { expectClose, RandomMatrices } from '../linalg/matrices.js';
import { shortestTimes, type Row } from './harness.js';
import { runPython } from './python.js';

/** Below this size, a call from Python times the wrapper rather than LAPACK. */
const SMALLEST_FOR_LAPACK = 64;

function compareAtSize(n: number): Row[] {
  const workload = `Cholesky at n = ${n}`;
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
  expectClose(factor, decomposition.lowerTriangularMatrix.to1DArray(), 1e-12, workload);
  const rows = [{ workload, peer: 'ml-matrix', ours, theirs }];
  if (n < SMALLEST_FOR_LAPACK) return rows;

  const lapack = runPython<{ seconds: number; lower: number[] }>('cholesky-lapack.py', 'scipy', matrix.to2DArray());
  if (!lapack) return rows;
  expectClose(factor, lapack.lower, 1e-12, workload);
  return [...rows, { workload, peer: 'LAPACK through SciPy', ours, theirs: lapack.seconds }];
}

/** Times `fastCholeskyInPlace`, with its default checks and a fresh copy of the input, and checks the answers. */
export function benchmarkCholesky(sizes: readonly number[] = [4, 64, 256]): Row[] {
  return sizes.flatMap(compareAtSize);
}

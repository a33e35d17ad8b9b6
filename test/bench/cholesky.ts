import { fastCholeskyInPlace } from 'marginalia';
import { CholeskyDecomposition, type Matrix } from 'ml-matrix';
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expectClose, RandomMatrices } from '../linalg/matrices.js';
import { shortestTimes } from './shortest-times.js';

/** One workload's times, in seconds per call. */
export interface BenchmarkRow {
  workload: string;
  peer: string;
  ours: number;
  theirs: number;
}

/** Below this size, a call from Python times the wrapper rather than LAPACK. */
const SMALLEST_FOR_LAPACK = 64;

/** Times `dpotrf` on one thread, with the kernels that OpenBLAS picks by itself. Undefined if no Python has SciPy. */
function runLapack(matrix: Matrix): { seconds: number; lower: number[] } | undefined {
  const script = fileURLToPath(new URL('cholesky-lapack.py', import.meta.url));
  const threads = { OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
  const env = { ...process.env, ...threads, OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  const python = ['python3', '/usr/bin/python3'].find(
    (command) => spawnSync(command, ['-c', 'import scipy'], { env }).status === 0,
  );
  if (!python) return undefined;
  const input = JSON.stringify(matrix.to2DArray());
  return JSON.parse(execFileSync(python, [script], { env, input, encoding: 'utf8', maxBuffer: Infinity }));
}

function compareAtSize(n: number): BenchmarkRow[] {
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

  const lapack = runLapack(matrix);
  if (!lapack) {
    console.warn(`${workload}: skipping LAPACK, because SciPy is not installed.`);
    return rows;
  }
  expectClose(factor, lapack.lower, 1e-12, workload);
  return [...rows, { workload, peer: 'LAPACK through SciPy (floor)', ours, theirs: lapack.seconds }];
}

/** Times `fastCholeskyInPlace`, with its default checks and a fresh copy of the input, and checks the answers. */
export function benchmarkCholesky(sizes: readonly number[] = [4, 64, 256]): BenchmarkRow[] {
  return sizes.flatMap(compareAtSize);
}

import { fastCholeskyInPlace } from 'marginalia';
import { CholeskyDecomposition } from 'ml-matrix';
import { expectClose, RandomMatrices } from '../linalg/matrices.js';
import { shortestTimes, type Row } from './harness.js';
import { racePython } from './python.js';

/** Below this size, a call from Python times the wrapper rather than LAPACK. */
const SMALLEST_FOR_LAPACK = 64;

async function compareAtSize(n: number): Promise<Row[]> {
  const workload = `Cholesky at n = ${n}`;
  const matrix = new RandomMatrices(n).definite(n);
  // Two allocations may lie a few bytes apart modulo 4096, and some processors then copy 15 times more slowly.
  const both = new Float64Array(2 * n * n);
  const [input, factor] = [both.subarray(0, n * n), both.subarray(n * n)];
  input.set(matrix.to1DArray());
  let decomposition = new CholeskyDecomposition(matrix);
  const factorize = () => {
    factor.set(input);
    fastCholeskyInPlace(factor, n);
  };
  const [ours, theirs] = shortestTimes([
    factorize,
    () => {
      decomposition = new CholeskyDecomposition(matrix);
    },
  ]);
  expectClose(factor, decomposition.lowerTriangularMatrix.to1DArray(), 1e-12, workload);
  const rows = [{ workload, peer: 'ml-matrix', ours, theirs }];
  if (n < SMALLEST_FOR_LAPACK) return rows;

  const lapack = { script: 'cholesky-lapack.py', module: 'scipy', input: matrix.to2DArray() };
  const race = await racePython(lapack, factorize, (lower: number[]) => expectClose(factor, lower, 1e-12, workload), 3);
  return race ? [...rows, { workload, peer: 'LAPACK through SciPy', ...race }] : rows;
}

/** Times `fastCholeskyInPlace`, with its default checks and a fresh copy of the input, and checks the answers. */
export async function benchmarkCholesky(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const n of [4, 64, 256]) rows.push(...(await compareAtSize(n)));
  return rows;
}

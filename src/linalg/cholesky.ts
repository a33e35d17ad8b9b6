import { checkInteger, InvalidInputError, refuseValue } from '../errors/index.js';
import { flatten, toSquareMatrix, type MatrixLike, type VectorLike } from './arrays.js';
import { REPAIRING, settle, STRICT, type CholeskyOptions, type CholeskySettings } from './cholesky-options.js';
import { DenseFactorization, type CholeskyFactorization } from './factorization.js';
import { factorizeOrRepair } from './repair.js';

function factorization(
  matrix: MatrixLike,
  options: CholeskyOptions | undefined,
  defaults: CholeskySettings,
): CholeskyFactorization {
  const settings = options === undefined ? defaults : settle(options, defaults);
  const rows = toSquareMatrix(matrix, 'matrix');
  const factor = flatten(rows);
  const repaired = factorizeOrRepair(factor, rows.length, settings);
  return new DenseFactorization(factor, rows.length, repaired);
}

/**
 * Factorises a symmetric positive definite matrix as L Lᵀ. Unless the options forbid it, any other square matrix is
 * replaced by a nearby one that has a factor, and the result says `repaired`.
 * @example
 * ```ts
 * import { fastCholesky } from 'marginalia';
 *
 * const factorization = fastCholesky([[4, 2], [2, 5]]);
 * factorization.lower; // [[2, 0], [1, 2]]
 * factorization.solve([6, 7]); // [1, 1]
 * ```
 * @group Linear algebra
 */
export function fastCholesky(matrix: MatrixLike, options?: CholeskyOptions): CholeskyFactorization {
  return factorization(matrix, options, REPAIRING);
}

const UNREPAIRED = Object.freeze({ repaired: false });
const REPAIRED = Object.freeze({ repaired: true });

/**
 * {@link fastCholesky} without allocation: overwrites a row-major n by n matrix with its lower triangular factor,
 * zeros above the diagonal included. It makes the same checks and repairs, and leaves the matrix alone if it throws.
 * @example
 * ```ts
 * import { fastCholeskyInPlace } from 'marginalia';
 *
 * const matrix = Float64Array.of(4, 2, 2, 5);
 * fastCholeskyInPlace(matrix, 2).repaired; // false, and the matrix is now [2, 0, 1, 2]
 * ```
 * @group Linear algebra
 */
export function fastCholeskyInPlace(
  matrix: Float64Array,
  n: number,
  options?: CholeskyOptions,
): Pick<CholeskyFactorization, 'repaired'> {
  const plain = Number.isInteger(n) && n > 0 && matrix?.length === n * n && matrix instanceof Float64Array;
  if (!plain) checkFlat(matrix, n);
  const settings = options === undefined ? REPAIRING : settle(options, REPAIRING);
  return factorizeOrRepair(matrix, n, settings) ? REPAIRED : UNREPAIRED;
}

function checkFlat(matrix: Float64Array, n: number): void {
  // An array from another realm, such as a frame or a test sandbox, fails `instanceof` but has the tag.
  if (matrix?.[Symbol.toStringTag] !== 'Float64Array') refuseValue('matrix', 'a Float64Array', matrix);
  if (matrix.length !== checkInteger(n, 'n', 1) * n) {
    throw new InvalidInputError(`matrix must be square, with ${n * n} entries for n = ${n}, but has ${matrix.length}.`);
  }
}

/**
 * The inverse of a symmetric positive definite matrix. Any other is refused unless the options ask for repair.
 * @group Linear algebra
 */
export function cholInv(matrix: MatrixLike, options?: CholeskyOptions): number[][] {
  return factorization(matrix, options, STRICT).inverse();
}

/**
 * The log determinant of a symmetric positive definite matrix. Any other is refused unless the options ask for repair.
 * @group Linear algebra
 */
export function cholLogDet(matrix: MatrixLike, options?: CholeskyOptions): number {
  return factorization(matrix, options, STRICT).logDet();
}

/**
 * The lower triangular L for which L Lᵀ is the matrix; this is not the symmetric square root.
 * A matrix that is not symmetric positive definite is refused unless the options ask for repair.
 * @group Linear algebra
 */
export function cholSqrt(matrix: MatrixLike, options?: CholeskyOptions): number[][] {
  return factorization(matrix, options, STRICT).lower;
}

/**
 * {@link cholInv} and {@link cholLogDet} from one factorisation.
 * @group Linear algebra
 */
export function cholInvLogDet(matrix: MatrixLike, options?: CholeskyOptions): { inverse: number[][]; logDet: number } {
  const factors = factorization(matrix, options, STRICT);
  return { inverse: factors.inverse(), logDet: factors.logDet() };
}

/**
 * Solves A x = b for a symmetric positive definite A. Any other is refused unless the options ask for repair.
 * @group Linear algebra
 */
export function cholSolve(matrix: MatrixLike, b: VectorLike, options?: CholeskyOptions): number[] {
  return factorization(matrix, options, STRICT).solve(b);
}

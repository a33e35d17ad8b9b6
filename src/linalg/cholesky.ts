import { flatten, toSquareMatrix, type MatrixLike, type VectorLike } from './arrays.js';
import { REPAIRING, settle, STRICT, type CholeskyOptions, type CholeskySettings } from './cholesky-options.js';
import { DenseFactorization, type CholeskyFactorization } from './factorization.js';
import { factorizeCarefully } from './repair.js';

function factorization(
  matrix: MatrixLike,
  options: CholeskyOptions | undefined,
  defaults: CholeskySettings,
): CholeskyFactorization {
  const settings = options === undefined ? defaults : settle(options, defaults);
  const rows = toSquareMatrix(matrix, 'matrix');
  const factor = flatten(rows);
  const repaired = factorizeCarefully(factor, rows.length, settings);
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

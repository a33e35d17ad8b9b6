import { NotComputableError } from '../errors/index.js';
import { flatten, toMatrix, toVector, transpose, unflatten, type MatrixLike, type VectorLike } from './arrays.js';
import { invertWithFactor, logDetOfFactor, solveWithFactor } from './dense.js';

/**
 * The factorisation A = L Lᵀ that {@link fastCholesky} returns.
 * @group Linear algebra
 */
export interface CholeskyFactorization {
  /** The lower triangular factor L. */
  readonly lower: number[][];
  /** Whether A is a symmetrised or positive definite neighbour of the matrix that was given. */
  readonly repaired: boolean;
  /** The vector x for which A x = b. */
  solve(b: VectorLike): number[];
  /** The matrix X for which A X = B. */
  solveMatrix(b: MatrixLike): number[][];
  /** The inverse of A, exactly symmetric. */
  inverse(): number[][];
  /** The natural logarithm of the determinant of A. */
  logDet(): number;
}

function checkNoOverflow(result: Float64Array, name: string): Float64Array {
  for (let k = 0; k < result.length; k++) {
    if (!Number.isFinite(result[k])) throw new NotComputableError(`The ${name} overflows. Rescale the matrix.`);
  }
  return result;
}

export class DenseFactorization implements CholeskyFactorization {
  readonly lower: number[][];
  readonly #factor: Float64Array;
  readonly #size: number;

  constructor(
    factor: Float64Array,
    size: number,
    readonly repaired: boolean,
  ) {
    this.lower = unflatten(factor, size);
    this.#factor = factor;
    this.#size = size;
  }

  solve(b: VectorLike): number[] {
    return this.#solveEach([toVector(b, 'b', this.#size)])[0];
  }

  solveMatrix(b: MatrixLike): number[][] {
    return transpose(this.#solveEach(transpose(toMatrix(b, 'b', this.#size))));
  }

  inverse(): number[][] {
    const inverse = new Float64Array(this.#factor.length);
    invertWithFactor(this.#factor, this.#size, inverse, 0);
    return unflatten(checkNoOverflow(inverse, 'inverse'), this.#size);
  }

  logDet(): number {
    return logDetOfFactor(this.#factor, this.#size);
  }

  #solveEach(vectors: number[][]): number[][] {
    const flat = flatten(vectors);
    for (let at = 0; at < flat.length; at += this.#size) solveWithFactor(this.#factor, this.#size, flat, at);
    return unflatten(checkNoOverflow(flat, 'solution'), this.#size);
  }
}

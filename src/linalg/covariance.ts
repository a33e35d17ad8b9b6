import { InvalidInputError } from '../errors/index.js';
import { flatten, toSquareMatrix, unflatten } from './arrays.js';
import { factorize, invertWithFactor, logDetOfFactor } from './dense.js';
import { checkEntriesFinite, findAsymmetry, symmetrize, SYMMETRY_TOLERANCE } from './entry-checks.js';

/** How far below zero an eigenvalue of the correlation matrix may lie and still count as a rounded zero. */
const SEMIDEFINITE_TOLERANCE = 1e-10;

/** A matrix is singular if the other coordinates explain all but this fraction, times n, of some variance. */
const SINGULAR_TOLERANCE = 16 * Number.EPSILON;

let scratch = new Float64Array(64);

function copyToScratch(data: Float64Array, matrix: number, n: number): Float64Array {
  if (scratch.length < n * n) scratch = new Float64Array(n * n);
  for (let k = 0; k < n * n; k++) scratch[k] = data[matrix + k];
  return scratch;
}

function checkSymmetric(data: Float64Array, matrix: number, n: number, name: string): void {
  const asymmetry = findAsymmetry(data, matrix, n, SYMMETRY_TOLERANCE);
  if (asymmetry) throw new InvalidInputError(`${name} must be symmetric, but ${asymmetry}.`);
}

function refuseIndefinite(name: string, reason: string): never {
  throw new InvalidInputError(`${name} must be positive semidefinite, but ${reason}.`);
}

/** A matrix is semidefinite if a slightly larger diagonal makes it definite, whatever the units of its rows. */
function checkSemidefinite(data: Float64Array, matrix: number, n: number, name: string): void {
  const widened = copyToScratch(data, matrix, n);
  for (let i = 0; i < n; i++) {
    const variance = widened[i * n + i];
    if (variance < 0) refuseIndefinite(name, `its diagonal entry [${i}][${i}] is ${variance}`);
    for (let j = 0; variance === 0 && j < n; j++) {
      if (j !== i && widened[i * n + j] !== 0) {
        refuseIndefinite(name, `entry [${i}][${i}] is 0 and entry [${i}][${j}] is not`);
      }
    }
    widened[i * n + i] = variance === 0 ? 1 : variance * (1 + SEMIDEFINITE_TOLERANCE);
  }
  if (!factorize(widened, n, Infinity)) {
    refuseIndefinite(name, 'it has a negative eigenvalue: the entries off the diagonal are too large for those on it');
  }
}

/**
 * Copies a covariance or precision matrix, checking that it is symmetric and positive semidefinite up to rounding.
 * A singular matrix passes, and an indefinite one is refused, never repaired. The copy is exactly symmetric.
 * @param name What to call the value in an error.
 * @param size The number of rows and columns required, if any.
 * @group Input checks
 */
export function toCovariance(value: unknown, name: string, size?: number): number[][] {
  const rows = toSquareMatrix(value, name, size);
  const n = rows.length;
  const flat = flatten(rows);
  checkSymmetric(flat, 0, n, name);
  symmetrize(flat, n);
  checkSemidefinite(flat, 0, n, name);
  return unflatten(flat, n);
}

/**
 * Makes the checks of {@link toCovariance} on flat row-major storage and inverts the matrix, allocating nothing.
 * @param matrix The offset in `data` of the n by n matrix, which is left as it is.
 * @param inverse The offset in `data` at which to write the inverse. It must not overlap the matrix.
 * @param name What to call the matrix in an error.
 * @returns The log determinant, or `-Infinity` if the matrix is singular up to rounding, in which case the entries
 * at `inverse` mean nothing.
 * @group Linear algebra
 */
export function prepareCovariance(
  data: Float64Array,
  matrix: number,
  inverse: number,
  n: number,
  name = 'covariance',
): number {
  checkEntriesFinite(data, matrix, n, name);
  checkSymmetric(data, matrix, n, name);
  const lower = copyToScratch(data, matrix, n);
  if (!factorize(lower, n, Infinity)) {
    checkSemidefinite(data, matrix, n, name);
    return -Infinity;
  }
  invertWithFactor(lower, n, data, inverse);
  for (let diagonal = 0; diagonal < n * n; diagonal += n + 1) {
    if (!(data[matrix + diagonal] * data[inverse + diagonal] * n * SINGULAR_TOLERANCE < 1)) return -Infinity;
  }
  return logDetOfFactor(lower, n);
}

import { InvalidInputError, NotComputableError } from '../errors/index.js';
import type { CholeskySettings } from './cholesky-options.js';
import { factorize } from './dense.js';
import { checkEntriesFinite, findAsymmetry, symmetrize } from './entry-checks.js';
import { factorizeModified } from './gmw81.js';

/** Overwrites a matrix with its factor, or throws and leaves it as it was. Returns whether it needed a repair. */
export function factorizeOrRepair(matrix: Float64Array, n: number, settings: CholeskySettings): boolean {
  if (factorize(matrix, n, settings.symmetryTolerance)) return false;
  repair(matrix, n, settings);
  return true;
}

/** Finds out why a matrix has no factor, and factorises a nearby one if the settings allow. */
function repair(matrix: Float64Array, n: number, settings: CholeskySettings): void {
  checkEntriesFinite(matrix, 0, n, 'matrix');
  const asymmetry = findAsymmetry(matrix, 0, n, settings.symmetryTolerance);
  if (asymmetry) reportAsymmetry(asymmetry, settings);
  const symmetric = matrix.slice();
  if (asymmetry) symmetrize(symmetric, n);

  if (!asymmetry || !factorize(symmetric, n, 0)) {
    if (!settings.fallbackGmw81) {
      throw new InvalidInputError(
        'matrix is not positive definite. Pass { fallbackGmw81: true } to use a nearby matrix that is.',
      );
    }
    factorizeModified(symmetric, n, settings.gmw81Tolerance);
    if (!symmetric.every(Number.isFinite)) throw new NotComputableError('The repair overflows. Rescale the matrix.');
  }
  matrix.set(symmetric);
}

function reportAsymmetry(asymmetry: string, { symmetrizeInput, onAsymmetric }: CholeskySettings): void {
  const problem = `matrix is not symmetric: ${asymmetry}.`;
  if (onAsymmetric === 'throw') throw new InvalidInputError(problem);
  if (!symmetrizeInput) {
    throw new InvalidInputError(`${problem} Pass { symmetrizeInput: true } to average it with its transpose.`);
  }
  if (onAsymmetric === 'warn') {
    console.warn(`marginalia: ${problem} Averaging it with its transpose; { onAsymmetric: 'silent' } hides this.`);
  }
}

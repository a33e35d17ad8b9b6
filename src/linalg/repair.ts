import { InvalidInputError } from '../errors/index.js';
import type { CholeskySettings } from './cholesky-options.js';
import { factorize } from './dense.js';
import { checkEntriesFinite, findAsymmetry, symmetrize } from './entry-checks.js';
import { factorizeModified } from './gmw81.js';

/**
 * The careful path: finds out what is wrong with a matrix, then repairs and factorises it, or throws and leaves it
 * as it was. Returns whether it needed a repair.
 */
export function factorizeCarefully(matrix: Float64Array, n: number, settings: CholeskySettings): boolean {
  checkEntriesFinite(matrix, 0, n, 'matrix');
  const asymmetry = findAsymmetry(matrix, 0, n, settings.symmetryTolerance);
  if (asymmetry) reportAsymmetry(asymmetry, settings);
  const symmetric = matrix.slice();
  if (asymmetry) symmetrize(symmetric, n);

  const lower = symmetric.slice();
  if (factorize(lower, n)) {
    matrix.set(lower);
    return asymmetry !== undefined;
  }
  if (!settings.fallbackGmw81) {
    throw new InvalidInputError(
      'matrix is not positive definite. Pass { fallbackGmw81: true } to use a nearby matrix that is.',
    );
  }
  factorizeModified(symmetric, n, settings.gmw81Tolerance);
  matrix.set(symmetric);
  return true;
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

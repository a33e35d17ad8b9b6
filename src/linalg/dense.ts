import { isNearlySymmetric } from './entry-checks.js';
import { unrolledFactorizations, unrolledInversions } from './generated/unrolled.js';
import { ProductForm } from './routines.js';
import { sharedWorkspace } from './workspace.js';

/**
 * Overwrites the matrix at the start of `a` with the Cholesky factor of its upper triangle. Returns false, and changes
 * nothing, unless it is finite, symmetric within the tolerance and positive definite.
 */
export function factorize(a: Float64Array, n: number, symmetryTolerance: number): boolean {
  return n <= unrolledFactorizations.length
    ? unrolledFactorizations[n - 1](a, symmetryTolerance)
    : factorizeInWorkspace(a, n, symmetryTolerance);
}

function factorizeInWorkspace(a: Float64Array, n: number, symmetryTolerance: number): boolean {
  const workspace = sharedWorkspace.reserve(n, 1);
  const factor = workspace.matrix(0);
  const asymmetry = workspace.loadAndCompare(factor, a, n);
  if (asymmetry !== 0) {
    let smallest = Number.MAX_VALUE;
    for (let i = 0; i < n; i++) smallest = Math.min(smallest, a[i * n + i]);
    // Only when the quick bound cannot tell are the entries compared pair by pair.
    if (!(asymmetry < symmetryTolerance * smallest) && !isNearlySymmetric(a, n, symmetryTolerance)) return false;
  }
  if (!workspace.factorize(factor, n)) return false;
  workspace.storeTransposed(factor, a, n);
  return true;
}

/** Overwrites the vector at `x[at]` with the solution of L Lᵀ x = x. */
export function solveWithFactor(lower: Float64Array, n: number, x: Float64Array, at: number): void {
  for (let i = 0; i < n; i++) {
    let sum = x[at + i];
    for (let k = 0; k < i; k++) sum -= lower[i * n + k] * x[at + k];
    x[at + i] = sum / lower[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    const solved = (x[at + i] /= lower[i * n + i]);
    for (let k = 0; k < i; k++) x[at + k] -= lower[i * n + k] * solved;
  }
}

/** Writes (L Lᵀ)⁻¹ at `out[at]`. */
export function invertWithFactor(lower: Float64Array, n: number, out: Float64Array, at: number): void {
  if (n <= unrolledInversions.length) return unrolledInversions[n - 1](lower, out, at);
  const workspace = sharedWorkspace.reserve(n, 2);
  const square = workspace.matrix(0);
  const inverted = workspace.matrix(1);
  workspace.load(square, lower, 0, n, n, true);
  workspace.invertFactor(inverted, square, n);
  workspace.multiply(square, inverted, inverted, n, n, n, ProductForm.Upper | ProductForm.RightLower);
  workspace.storeSymmetric(square, out, at, n);
}

/** The log determinant of L Lᵀ. */
export function logDetOfFactor(lower: Float64Array, n: number): number {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += Math.log(lower[i * n + i]);
  return 2 * sum;
}

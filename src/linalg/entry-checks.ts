import { refuseValue } from '../errors/index.js';

/** How far a[i][j] may be from a[j][i], as a fraction of √(a[i][i] a[j][j]). */
export const SYMMETRY_TOLERANCE = 1e-8;

/** Throws an error that names the first entry of a row-major square matrix that is NaN or infinite. */
export function checkEntriesFinite(data: Float64Array, matrix: number, n: number, name: string): void {
  for (let k = 0; k < n * n; k++) {
    const entry = data[matrix + k];
    if (!Number.isFinite(entry)) refuseValue(`${name}[${Math.floor(k / n)}][${k % n}]`, 'a finite number', entry);
  }
}

/** Describes the first pair of entries that differ by more than the tolerance allows, if there is one. */
export function findAsymmetry(data: Float64Array, matrix: number, n: number, tolerance: number): string | undefined {
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const below = data[matrix + i * n + j];
      const above = data[matrix + j * n + i];
      if (below === above) continue;
      const scale = Math.sqrt(Math.abs(data[matrix + i * n + i])) * Math.sqrt(Math.abs(data[matrix + j * n + j]));
      if (Math.abs(below - above) > tolerance * scale) {
        return `entry [${i}][${j}] is ${below} and entry [${j}][${i}] is ${above}`;
      }
    }
  }
  return undefined;
}

/** Whether the matrix at the start of `a` is finite, and symmetric within the tolerance. */
export function isNearlySymmetric(a: Float64Array, n: number, tolerance: number): boolean {
  for (let k = 0; k < n * n; k++) if (!Number.isFinite(a[k])) return false;
  return findAsymmetry(a, 0, n, tolerance) === undefined;
}

/** Replaces a row-major square matrix by the mean of itself and its transpose. */
export function symmetrize(matrix: Float64Array, n: number): void {
  for (let i = 1; i < n; i++) {
    for (let j = 0; j < i; j++) {
      const below = matrix[i * n + j];
      const above = matrix[j * n + i];
      if (below !== above) matrix[i * n + j] = matrix[j * n + i] = below / 2 + above / 2;
    }
  }
}

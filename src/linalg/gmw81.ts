/**
 * The modified Cholesky factorisation of Gill, Murray and Wright (1981), without pivoting so that the factor stays
 * triangular. It overwrites the symmetric matrix A with L, where L Lᵀ = A + E and E is diagonal and non-negative.
 * @param tolerance The smallest pivot, as a fraction of the largest entry of A.
 */
export function factorizeModified(a: Float64Array, n: number, tolerance: number): void {
  let largestOnDiagonal = 0;
  let largestOffDiagonal = 0;
  for (let i = 0; i < n; i++) {
    largestOnDiagonal = Math.max(largestOnDiagonal, Math.abs(a[i * n + i]));
    for (let j = 0; j < i; j++) largestOffDiagonal = Math.max(largestOffDiagonal, Math.abs(a[i * n + j]));
  }
  const smallestRoot = Math.sqrt(tolerance) * Math.sqrt(Math.max(largestOnDiagonal, largestOffDiagonal) || 1);
  // Keeping the entries of L below this bound minimises the worst case of E, and leaves a definite matrix alone.
  const bound = Math.sqrt(Math.max(largestOnDiagonal, largestOffDiagonal / Math.sqrt(n * n - 1 || 1))) || 1;

  for (let j = 0; j < n; j++) {
    let largestInColumn = 0;
    for (let i = j; i < n; i++) {
      let sum = a[i * n + j];
      for (let k = 0; k < j; k++) sum -= a[i * n + k] * a[j * n + k];
      a[i * n + j] = sum;
      if (i > j) largestInColumn = Math.max(largestInColumn, Math.abs(sum));
    }
    const root = Math.max(Math.sqrt(Math.abs(a[j * n + j])), largestInColumn / bound, smallestRoot);
    a[j * n + j] = root;
    for (let i = j + 1; i < n; i++) {
      a[i * n + j] /= root;
      a[j * n + i] = 0;
    }
  }
}

/** Overwrites the symmetric matrix at the start of `a` with its Cholesky factor; false if it is not definite. */
export function factorize(a: Float64Array, n: number): boolean {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = a[i * n + j];
      for (let k = 0; k < j; k++) sum -= a[i * n + k] * a[j * n + k];
      if (j === i && !(sum > 0)) return false;
      a[j * n + i] = 0;
      a[i * n + j] = j === i ? Math.sqrt(sum) : sum / a[j * n + j];
    }
  }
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
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) out[at + i * n + j] = i === j ? 1 : 0;
    solveWithFactor(lower, n, out, at + i * n);
    for (let j = 0; j < i; j++) out[at + j * n + i] = out[at + i * n + j];
  }
}

/** The log determinant of L Lᵀ. */
export function logDetOfFactor(lower: Float64Array, n: number): number {
  let sum = 0;
  for (let i = 0; i < n; i++) sum += Math.log(lower[i * n + i]);
  return 2 * sum;
}

/** A coordinate is determined by the others if they explain all but this fraction, times n, of its variance. */
const DETERMINED = 16 * Number.EPSILON;

/** A covariance V as Σ cₖ cₖᵀ, with one column for each direction in which it has any spread. */
export class CovarianceRoot {
  /** Column k is zero at the pivots before k, so the columns are triangular in the order of the pivots. */
  readonly columns: number[][] = [];
  private readonly pivots: number[] = [];
  /** log det V, which is `-Infinity` if V is singular. */
  readonly logDet: number;

  /** Pivoted Cholesky factorisation. Pivots are chosen by share of variance, so the units of the rows do not matter. */
  constructor(covariance: readonly number[][]) {
    const n = covariance.length;
    const rest = covariance.map((row) => [...row]);
    let logDet = 0;
    for (let k = 0; k < n; k++) {
      let [pivot, largest] = [-1, DETERMINED * n];
      for (let i = 0; i < n; i++) {
        const share = rest[i][i] / covariance[i][i];
        if (rest[i][i] > 0 && share > largest) [pivot, largest] = [i, share];
      }
      if (pivot < 0) break;
      const root = Math.sqrt(rest[pivot][pivot]);
      const column = rest[pivot].map((entry) => entry / root);
      rest.forEach((row, i) => {
        for (let j = 0; j < n; j++) row[j] = i === pivot || j === pivot ? 0 : row[j] - column[i] * column[j];
      });
      this.columns.push(column);
      this.pivots.push(pivot);
      logDet += 2 * Math.log(root);
    }
    this.logDet = this.columns.length === n ? logDet : -Infinity;
  }

  /** xᵀV⁻¹x, for a V that is not singular. */
  squaredDistance(x: readonly number[]): number {
    const rest = [...x];
    let total = 0;
    for (let k = 0; k < rest.length && total < Infinity; k++) {
      const column = this.columns[k];
      const z = rest[this.pivots[k]] / column[this.pivots[k]];
      for (let i = 0; i < rest.length; i++) rest[i] -= z * column[i];
      total += z * z;
    }
    return total;
  }
}

import { inner, range, type Gaussian } from './moments.js';

/** A conditional variance below this share of the variance is rounding. */
const SINGULAR_SHARE = 1e-13;

/** A triangular root L of a covariance that may be singular: x = mean + Lz, where z is standard normal. */
export class Root {
  /** The coordinates that determine the others. There is one entry of z for each. */
  readonly free: number[] = [];
  readonly rows: number[][];
  readonly mean: number[];

  /** @param free The free coordinates, if they are known. */
  constructor({ mean, covariance }: Gaussian, free?: readonly number[]) {
    const rows = (this.rows = mean.map((): number[] => []));
    this.mean = [...mean];
    covariance.forEach((entries, k) => {
      const pivot = entries[k] - inner(rows[k], rows[k]);
      const least = SINGULAR_SHARE * entries[k];
      if (!(free ? free.includes(k) : pivot > least)) return;
      const scale = Math.sqrt(Math.max(pivot, least));
      const column = rows.map((row, i) => (i < k ? 0 : i > k ? (entries[i] - inner(row, rows[k])) / scale : scale));
      rows.forEach((row, i) => row.push(column[i]));
      this.free.push(k);
    });
  }

  point(z: readonly number[]): number[] {
    return this.rows.map((row, i) => this.mean[i] + inner(row, z));
  }

  /** The z for which Lz is the given displacement. */
  solve(displacement: readonly number[]): number[] {
    const z: number[] = [];
    for (const k of this.free) z.push((displacement[k] - inner(z, this.rows[k])) / this.rows[k][z.length]);
    return z;
  }

  /** For each coordinate, the z of a unit step along it: the columns of L⁻¹. */
  inverse(): number[][] {
    return this.mean.map((_, i) => this.solve(range(this.mean.length).map((j) => Number(i === j))));
  }

  logVolume(): number {
    return this.free.reduce((sum, k, j) => sum + Math.log(this.rows[k][j]), 0);
  }
}

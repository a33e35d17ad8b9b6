import { inverse, Matrix, CholeskyDecomposition } from 'ml-matrix';

/** A random vector as `offset + loadings · e`, where e are independent standard normals shared by the whole model. */
export interface Affine {
  offset: number[];
  loadings: number[][];
}

/** The textbook answer for a linear Gaussian model: write down the joint of everything, and condition it once. */
export class DenseGaussian {
  private sources = 0;
  private readonly observed: { offset: number; loadings: number[]; value: number }[] = [];

  static constant(values: number[]): Affine {
    return { offset: values, loadings: values.map(() => []) };
  }

  static multiply(matrix: number[][], { offset, loadings }: Affine): Affine {
    const width = Math.max(...loadings.map((row) => row.length));
    const combine = (row: number[], entry: (j: number) => number) =>
      row.reduce((sum, gain, j) => sum + gain * entry(j), 0);
    return {
      offset: matrix.map((row) => combine(row, (j) => offset[j])),
      loadings: matrix.map((row) => Array.from({ length: width }, (_, k) => combine(row, (j) => loadings[j][k] ?? 0))),
    };
  }

  static stack(parts: Affine[]): Affine {
    return { offset: parts.flatMap((part) => part.offset), loadings: parts.flatMap((part) => part.loadings) };
  }

  static add(left: Affine, right: Affine, sign = 1): Affine {
    const unit = left.offset.map((_, i) => left.offset.map((_, j) => Number(i === j)));
    return DenseGaussian.multiply(
      unit.map((row) => [...row, ...row.map((entry) => sign * entry)]),
      DenseGaussian.stack([left, right]),
    );
  }

  /** The mean plus noise of covariance root · rootᵀ. */
  noisy(mean: Affine, root: number[][]): Affine {
    const before = Array<number>(this.sources).fill(0);
    this.sources += root[0].length;
    return DenseGaussian.add(mean, { offset: root.map(() => 0), loadings: root.map((row) => [...before, ...row]) });
  }

  observe({ offset, loadings }: Affine, values: (number | null)[]): void {
    values.forEach(
      (value, i) => value !== null && this.observed.push({ offset: offset[i], loadings: loadings[i], value }),
    );
  }

  logEvidence(): number {
    if (this.observed.length === 0) return 0;
    const { covariance, residual } = this.readings();
    const logDet = new CholeskyDecomposition(covariance).lowerTriangularMatrix
      .diag()
      .reduce((sum, entry) => sum + 2 * Math.log(entry), 0);
    const distance = residual.transpose().mmul(inverse(covariance)).mmul(residual).get(0, 0);
    return -0.5 * (distance + logDet + this.observed.length * Math.log(2 * Math.PI));
  }

  posterior({ offset, loadings }: Affine): { mean: number[]; covariance: number[][] } {
    const own = this.padded(loadings);
    const prior = own.mmul(own.transpose());
    if (this.observed.length === 0) return { mean: offset, covariance: prior.to2DArray() };
    const { seen, covariance, residual } = this.readings();
    const cross = own.mmul(seen.transpose());
    const gain = cross.mmul(inverse(covariance));
    return {
      mean: gain.mmul(residual).add(Matrix.columnVector(offset)).to1DArray(),
      covariance: prior.sub(gain.mmul(cross.transpose())).to2DArray(),
    };
  }

  private padded(rows: number[][]): Matrix {
    return new Matrix(rows.map((row) => Array.from({ length: this.sources }, (_, k) => row[k] ?? 0)));
  }

  private readings() {
    const seen = this.padded(this.observed.map(({ loadings }) => loadings));
    const product = seen.mmul(seen.transpose());
    const residual = Matrix.columnVector(this.observed.map(({ value, offset }) => value - offset));
    return { seen, covariance: Matrix.add(product, product.transpose()).div(2), residual };
  }
}

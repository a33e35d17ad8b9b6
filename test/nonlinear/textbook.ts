import { CholeskyDecomposition, determinant, inverse, Matrix } from 'ml-matrix';

export type Curve = (x: number[]) => number[];

export interface Estimate {
  mean: Matrix;
  covariance: Matrix;
}

/** The mean and covariance of f(x), and its covariance with x. */
export type Propagation = (f: Curve, x: Estimate) => Estimate & { cross: Matrix };

const column = (entries: number[]) => Matrix.columnVector(entries);

export function jacobian(f: Curve, x: number[]): Matrix {
  const step = 1e-5;
  const at = (i: number, sign: number) => column(f(x.with(i, x[i] + sign * step)));
  return new Matrix(
    x.map((_, i) =>
      at(i, 1)
        .sub(at(i, -1))
        .div(2 * step)
        .to1DArray(),
    ),
  ).transpose();
}

export const extended: Propagation = (f, { mean, covariance }) => {
  const slope = jacobian(f, mean.to1DArray());
  const cross = covariance.mmul(slope.transpose());
  return { mean: column(f(mean.to1DArray())), covariance: slope.mmul(cross), cross };
};

export const unscented =
  (alpha: number, beta: number, kappa: number): Propagation =>
  (f, { mean, covariance }) => {
    const n = mean.rows;
    const lambda = alpha ** 2 * (n + kappa) - n;
    const root = new CholeskyDecomposition(Matrix.add(covariance, covariance.transpose()).mul((n + lambda) / 2));
    const arms = Array.from({ length: n }, (_, j) => root.lowerTriangularMatrix.getColumnVector(j));
    const shifts = [Matrix.zeros(n, 1), ...arms, ...arms.map((arm) => Matrix.mul(arm, -1))];
    const images = shifts.map((shift) => column(f(Matrix.add(mean, shift).to1DArray())));
    const sum = (terms: Matrix[], extra: number) =>
      terms
        .map((term, k) => Matrix.mul(term, k === 0 ? lambda / (n + lambda) + extra : 0.5 / (n + lambda)))
        .reduce((total, term) => total.add(term));
    const centre = sum(images, 0);
    const errors = images.map((image) => Matrix.sub(image, centre));
    const against = (left: Matrix[]) =>
      sum(
        left.map((d, k) => d.mmul(errors[k].transpose())),
        1 - alpha ** 2 + beta,
      );
    return { mean: centre, covariance: against(errors), cross: against(shifts) };
  };

export interface System {
  prior: { mean: number[]; covariance: number[][] };
  move: Curve;
  sense: Curve;
  Q: number[][];
  R: number[][];
}

const corrected = (from: Estimate, gain: Matrix, meanChange: Matrix, covarianceChange: Matrix): Estimate => ({
  mean: Matrix.add(from.mean, gain.mmul(meanChange)),
  covariance: Matrix.add(from.covariance, gain.mmul(covarianceChange).mmul(gain.transpose())),
});

/** A Gaussian filter and its Rauch-Tung-Striebel smoother. */
export function filterAndSmooth(
  { prior, move, sense, Q, R }: System,
  readings: (number[] | null)[],
  through: Propagation,
) {
  let state: Estimate = { mean: column(prior.mean), covariance: new Matrix(prior.covariance) };
  let logEvidence = 0;
  const steps = readings.map((reading) => {
    const predicted = through(move, state);
    predicted.covariance.add(Q);
    state = predicted;
    if (reading) {
      const { mean, covariance, cross } = through(sense, predicted);
      const [error, precision] = [column(reading).sub(mean), inverse(covariance.add(R))];
      state = corrected(predicted, cross.mmul(precision), error, Matrix.mul(covariance, -1));
      const distance = error.transpose().mmul(precision).mmul(error).get(0, 0);
      logEvidence -= (distance + Math.log(determinant(Matrix.mul(covariance, 2 * Math.PI)))) / 2;
    }
    return { predicted, filtered: state };
  });
  const smoothed = [state];
  for (let t = steps.length - 1; t > 0; t--) {
    const { mean, covariance, cross } = steps[t].predicted;
    const [meanChange, change] = [Matrix.sub(smoothed[0].mean, mean), Matrix.sub(smoothed[0].covariance, covariance)];
    smoothed.unshift(corrected(steps[t - 1].filtered, cross.mmul(inverse(covariance)), meanChange, change));
  }
  return { filtered: steps.map((step) => step.filtered), smoothed, logEvidence };
}

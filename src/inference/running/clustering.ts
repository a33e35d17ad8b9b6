import type { Rng } from '../../distributions/index.js';
import { kMeans, Points } from './k-means.js';

/** Clusters are fitted to about this many points. */
const SAMPLE_SIZE = 600;

/** The least variance of a cluster, as a share of that of all the points. Whole numbers have that of rounding. */
const [LEAST_VARIANCE, LEAST_WHOLE_VARIANCE] = [1e-12, 1 / 4];

/**
 * k-means needs round clusters of like size, so attempts take turns to see the data through these. Each maps a
 * coordinate, measured from its least value in standard deviations. The roots and logs suit counts and waiting times.
 */
const LENSES: readonly ((x: number, deviation: number) => number)[] = [
  (x) => x,
  (x, deviation) => x * deviation,
  Math.sqrt,
  (x) => Math.log(x + 0.02),
];

/** The count, mean and sum of squared deviations of each coordinate in each cluster. */
function moments({ values, count, dimension }: Points, labels: Int32Array, k: number): Float64Array[] {
  const [counts, means, squares] = [0, 1, 2].map(() => new Float64Array(k * dimension));
  for (let point = 0; point < count; point++) {
    for (let axis = 0; axis < dimension; axis++) {
      const [value, at] = [values[point * dimension + axis], labels[point] * dimension + axis];
      if (Number.isNaN(value)) continue;
      const step = value - means[at];
      means[at] += step / ++counts[at];
      squares[at] += step * (value - means[at]);
    }
  }
  return [counts, means, squares];
}

/** Clusters as Gaussians with their own sizes and spreads, by which attempts can be compared and points assigned. */
class Clusters {
  /** The log likelihood of the points with their labels, up to a constant. */
  score = 0;
  private readonly means: Float64Array;
  private readonly precisions: Float64Array;
  private readonly logPrecisions: Float64Array;
  private readonly logSizes: Float64Array;

  constructor(points: Points, labels: Int32Array, k: number, floors: Float64Array) {
    const { dimension } = points;
    const [counts, means, squares] = moments(points, labels, k);
    const pooled = floors.map((floor, axis) =>
      squares.reduce((sum, square, at) => (at % dimension === axis ? sum + square / points.count : sum), floor),
    );
    this.means = means;
    // A cluster of one or two points would otherwise seem to have no spread.
    this.precisions = squares.map((square, at) => {
      const axis = at % dimension;
      return 1 / (floors[axis] + (counts[at] > 3 ? square / (counts[at] - 3) : pooled[axis]));
    });
    this.logPrecisions = this.precisions.map(Math.log);
    const sizes = new Float64Array(k);
    for (const label of labels) sizes[label]++;
    this.logSizes = sizes.map(Math.log);
    for (const label of labels) this.score += this.logSizes[label];
    counts.forEach((count, at) => (this.score += (count * this.logPrecisions[at]) / 2));
  }

  /** The most probable cluster of each point, or -1 if nothing is known of it. */
  classify({ values, count, dimension }: Points): Int32Array {
    const { means, precisions, logPrecisions, logSizes } = this;
    const labels = new Int32Array(count).fill(-1);
    for (let point = 0; point < count; point++) {
      let most = -Infinity;
      for (let cluster = 0, at = 0; cluster < logSizes.length; cluster++) {
        let [twice, isKnown] = [2 * logSizes[cluster], false];
        for (let axis = 0; axis < dimension; axis++, at++) {
          const gap = values[point * dimension + axis] - means[at];
          if (Number.isNaN(gap)) continue;
          twice += logPrecisions[at] - precisions[at] * gap * gap;
          isKnown = true;
        }
        if (!isKnown || twice <= most) continue;
        most = twice;
        labels[point] = cluster;
      }
    }
    return labels;
  }
}

/**
 * The cluster of each point, from the best of some attempts at k-means.
 * @param first The number of the first attempt, which decides how that sees the data.
 */
export function cluster(points: Points, k: number, rng: Rng, first: number, attempts: number): Int32Array {
  const sample = points.sample(Math.max(SAMPLE_SIZE, 20 * k), rng);
  const { values, count, dimension } = sample;
  const [counts, , squares] = moments(sample, new Int32Array(count), 1);
  const deviations = squares.map((square, axis) => Math.sqrt(square / counts[axis]) || 1);
  const lows = deviations.map(() => Infinity);
  const floors = deviations.map(() => LEAST_WHOLE_VARIANCE);
  values.forEach((value, at) => {
    const axis = at % dimension;
    if (value < lows[axis]) lows[axis] = value;
    if (value % 1) floors[axis] = LEAST_VARIANCE * deviations[axis] ** 2;
  });
  const fits = Array.from({ length: attempts }, (_, attempt) => {
    const lens = LENSES[(first + attempt) % LENSES.length];
    const seen = values.map((value, at) => {
      const deviation = deviations[at % dimension];
      return lens((value - lows[at % dimension]) / deviation, deviation);
    });
    return new Clusters(sample, kMeans(new Points(seen, count, dimension), k, rng), k, floors);
  });
  return fits.reduce((one, other) => (other.score > one.score ? other : one)).classify(points);
}

import type { Rng } from '../../distributions/index.js';

/** Centres are fitted to at most this many points. */
const SAMPLE_SIZE = 1000;
const ATTEMPTS = 6;
const ROUNDS = 10;

/** Points as the rows of a matrix, in which NaN is an unknown coordinate. */
export class Points {
  constructor(
    readonly values: Float64Array,
    readonly count: number,
    readonly dimension: number,
  ) {}

  /** Shifts and scales each coordinate to mean 0 and variance 1. */
  standardise(): this {
    const { values, dimension } = this;
    for (let axis = 0; axis < dimension; axis++) {
      let [known, mean, squares] = [0, 0, 0];
      for (let at = axis; at < values.length; at += dimension) {
        if (Number.isNaN(values[at])) continue;
        const step = values[at] - mean;
        mean += step / ++known;
        squares += step * (values[at] - mean);
      }
      const scale = squares > 0 ? Math.sqrt(known / squares) : 0;
      for (let at = axis; at < values.length; at += dimension) values[at] = (values[at] - mean) * scale;
    }
    return this;
  }

  row(point: number): Float64Array {
    return this.values.subarray(point * this.dimension, (point + 1) * this.dimension);
  }

  squaredDistance(point: number, centres: Float64Array, centre: number): number {
    const { values, dimension } = this;
    let total = 0;
    for (let axis = 0; axis < dimension; axis++) {
      const gap = values[point * dimension + axis] - centres[centre * dimension + axis];
      if (!Number.isNaN(gap)) total += gap * gap;
    }
    return total;
  }

  nearest(point: number, centres: Float64Array, centreCount: number): number {
    let [best, least] = [0, Infinity];
    for (let centre = 0; centre < centreCount; centre++) {
      const distance = this.squaredDistance(point, centres, centre);
      if (distance < least) {
        best = centre;
        least = distance;
      }
    }
    return best;
  }

  sample(size: number, rng: Rng): Points {
    if (this.count <= size) return this;
    const values = new Float64Array(size * this.dimension);
    for (let i = 0; i < size; i++)
      values.set(this.row(Math.floor(((i + rng()) * this.count) / size)), i * this.dimension);
    return new Points(values, size, this.dimension);
  }
}

const sumOf = (values: Float64Array): number => values.reduce((total, value) => total + value, 0);

function drawInProportion(weights: Float64Array, rng: Rng): number {
  let left = rng() * sumOf(weights);
  const index = weights.findIndex((weight) => (left -= weight) < 0);
  return index < 0 ? Math.floor(rng() * weights.length) : index;
}

/** Greedy k-means++: each centre is the best of a few points drawn in proportion to their squared distance. */
function spreadCentres(points: Points, k: number, rng: Rng): Float64Array {
  const centres = new Float64Array(k * points.dimension);
  let distances = new Float64Array(points.count).fill(Infinity);
  for (let centre = 0; centre < k; centre++) {
    const tries = Array.from({ length: centre === 0 ? 1 : 2 + Math.floor(Math.log(k)) }, () => {
      const point = centre === 0 ? Math.floor(rng() * points.count) : drawInProportion(distances, rng);
      const row = points.row(point);
      const after = distances.map((distance, other) => Math.min(distance, points.squaredDistance(other, row, 0)));
      return { row, after, total: sumOf(after) };
    });
    const best = tries.reduce((one, other) => (other.total < one.total ? other : one));
    centres.set(best.row, centre * points.dimension);
    distances = best.after;
  }
  return centres;
}

/** Lloyd's iterations. Returns the sum of squared distances before the last move. */
function settle(points: Points, centres: Float64Array, k: number): number {
  const { values, dimension } = points;
  let inertia = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    const [sums, counts] = [new Float64Array(centres.length), new Float64Array(centres.length)];
    let total = 0;
    for (let point = 0; point < points.count; point++) {
      const centre = points.nearest(point, centres, k);
      total += points.squaredDistance(point, centres, centre);
      for (let axis = 0; axis < dimension; axis++) {
        const value = values[point * dimension + axis];
        if (Number.isNaN(value)) continue;
        sums[centre * dimension + axis] += value;
        counts[centre * dimension + axis]++;
      }
    }
    if (total >= inertia) break;
    inertia = total;
    counts.forEach((count, at) => (centres[at] = count > 0 ? sums[at] / count : centres[at]));
  }
  return inertia;
}

/**
 * The cluster of each point.
 * @param isThorough Whether to keep the best of several attempts. Restarts want variety instead.
 */
export function kMeans(points: Points, k: number, rng: Rng, isThorough: boolean): Int32Array {
  const sample = points.sample(Math.max(SAMPLE_SIZE, 20 * k), rng);
  const attempts = Array.from({ length: isThorough ? ATTEMPTS : 1 }, () => {
    const centres = spreadCentres(sample, k, rng);
    return { centres, inertia: settle(sample, centres, k) };
  });
  const { centres } = attempts.reduce((one, other) => (other.inertia < one.inertia ? other : one));
  const clusters = new Int32Array(points.count);
  for (let point = 0; point < clusters.length; point++) clusters[point] = points.nearest(point, centres, k);
  return clusters;
}

import type { Rng } from '../../distributions/index.js';
import type { Seeding } from '../planning/seeding.js';
import { kMeans, Points } from './k-means.js';

/** Features beyond this many coordinates are left out. */
const MAX_DIMENSION = 256;

/** Categories do not cluster, so their selectors start from random odds: log weights spread over this range. */
const RANDOM_SPREAD = 3;

/** Sets a selector's marginal from log weights. */
export type Assign = (selector: number, logWeights: Float64Array) => void;

/** Whether nothing in the priors tells the options apart. Their marginals must be at their starting values. */
export function isSymmetric({ optionLists }: Seeding, data: Float64Array): boolean {
  return optionLists.every(({ length, offsets }) =>
    offsets.every(
      (at) => at >= 0 && data.subarray(at, at + length).every((value, i) => value === data[offsets[0] + i]),
    ),
  );
}

/** One point for each selector, with the values that its gates explain side by side. */
function pointsOf({ features, variables }: Seeding, data: Float64Array): Points | undefined {
  let dimension = 0;
  const used = features.filter(
    ({ isCategory, size }) =>
      !isCategory && (dimension === 0 || dimension + size <= MAX_DIMENSION) && (dimension += size),
  );
  if (used.length === 0) return undefined;
  const values = new Float64Array(variables.length * dimension).fill(NaN);
  let column = 0;
  for (const { selectors, values: offsets, size } of used) {
    for (let i = 0; i < selectors.length; i++) {
      for (let axis = 0; axis < size; axis++)
        values[selectors[i] * dimension + column + axis] = data[offsets[i] + axis];
    }
    column += size;
  }
  return new Points(values, variables.length, dimension).standardise();
}

/** Log weights for each selector that depend at random on the categories observed with it, and a little on nothing. */
function assignAtRandom(
  { features, variables, categoryCount }: Seeding,
  data: Float64Array,
  rng: Rng,
  assign: Assign,
): void {
  const draw = (count: number): Float64Array =>
    Float64Array.from({ length: count * categoryCount }, () => RANDOM_SPREAD * rng());
  const logWeights = features.length > 0 ? new Float64Array(variables.length * categoryCount) : draw(variables.length);
  for (const { selectors, values, size } of features) {
    const leanings = draw(size);
    selectors.forEach((selector, i) => {
      for (let k = 0; k < categoryCount; k++)
        logWeights[selector * categoryCount + k] += leanings[data[values[i]] * categoryCount + k];
    });
  }
  variables.forEach((_, i) => assign(i, logWeights.subarray(i * categoryCount, (i + 1) * categoryCount)));
}

export function certainOf(category: number, categoryCount: number): Float64Array {
  return new Float64Array(categoryCount).fill(-Infinity).fill(0, category, category + 1);
}

/** Starts the selectors from a clustering of the data. */
export function breakSymmetry(
  seeding: Seeding,
  data: Float64Array,
  rng: Rng,
  isThorough: boolean,
  assign: Assign,
): void {
  const { categoryCount } = seeding;
  const points = pointsOf(seeding, data);
  if (!points) return assignAtRandom(seeding, data, rng, assign);
  const certain = Array.from({ length: categoryCount }, (_, category) => certainOf(category, categoryCount));
  kMeans(points, categoryCount, rng, isThorough).forEach((cluster, i) => assign(i, certain[cluster]));
}

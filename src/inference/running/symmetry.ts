import type { Rng } from '../../distributions/index.js';
import type { Seeding } from '../planning/seeding.js';
import { cluster } from './clustering.js';
import { Points } from './k-means.js';

/** Features beyond this many coordinates are left out. */
const MAX_DIMENSION = 256;

/** Where nothing clusters, selectors start from random odds: log weights spread over this range. */
const RANDOM_SPREAD = 3;

/** One try in so many ignores the clusters, since options may differ in other ways, as regression lines do. */
const RANDOM_PERIOD = 3;

/** With so many categories for each selector, all tries but the first start from random ones. */
const SPARSE_RATIO = 4;

/** Sets the marginals of a seeding's selectors. */
export interface Assigner {
  /** From log weights. */
  lean(selector: number, logWeights: Float64Array): void;
  /** Each to be certain of its label, or to even odds if that is -1. */
  fix(labels: Int32Array): void;
}

/** Whether nothing in the priors tells the options apart. Their marginals must be at their starting values. */
export function isSymmetric({ optionLists }: Seeding, data: Float64Array): boolean {
  return optionLists.every(({ length, offsets }) =>
    offsets.every(
      (at) => at >= 0 && data.subarray(at, at + length).every((value, i) => value === data[offsets[0] + i]),
    ),
  );
}

/** One point for each selector, with the mean of what it explains through each list of options, side by side. */
function pointsOf({ features, variables }: Seeding, data: Float64Array): Points | undefined {
  let dimension = 0;
  const columns = new Map<string, number>();
  for (const { key, layout } of features) {
    if (layout.kind === 'finite' || columns.has(key) || (dimension > 0 && dimension + layout.size > MAX_DIMENSION))
      continue;
    columns.set(key, dimension);
    dimension += layout.size;
  }
  if (dimension === 0) return undefined;
  const [sums, counts] = [new Float64Array(variables.length * dimension), new Int32Array(variables.length * dimension)];
  for (const { selectors, values, layout, key, isObserved } of features) {
    const column = columns.get(key);
    const isRead = isObserved && layout.kind === 'scalar';
    for (let i = 0; i < selectors.length && column !== undefined; i++) {
      for (let axis = 0, at = selectors[i] * dimension + column; axis < layout.size; axis++, at++) {
        const value = isRead ? (layout.read(data, values[i]) as number) : data[values[i] + axis];
        if (!Number.isFinite(value)) continue;
        sums[at] += value;
        counts[at]++;
      }
    }
  }
  for (let at = 0; at < sums.length; at++) sums[at] /= counts[at];
  return new Points(sums, variables.length, dimension);
}

/** Log weights for each selector that depend at random on the categories observed with it, or else on nothing. */
function assignAtRandom(
  { features, variables, categoryCount }: Seeding,
  data: Float64Array,
  rng: Rng,
  assigner: Assigner,
): void {
  const draw = (count: number): Float64Array =>
    Float64Array.from({ length: count * categoryCount }, () => RANDOM_SPREAD * rng());
  const categories = features.filter(({ layout }) => layout.kind === 'finite');
  const logWeights =
    categories.length > 0 ? new Float64Array(variables.length * categoryCount) : draw(variables.length);
  const byKey = new Map<string, Float64Array>();
  for (const { selectors, values, layout, key } of categories) {
    const leanings = byKey.get(key) ?? draw(layout.size);
    byKey.set(key, leanings);
    selectors.forEach((selector, i) => {
      for (let k = 0; k < categoryCount; k++)
        logWeights[selector * categoryCount + k] += leanings[data[values[i]] * categoryCount + k];
    });
  }
  variables.forEach((_, i) => assigner.lean(i, logWeights.subarray(i * categoryCount, (i + 1) * categoryCount)));
}

export function certainOf(category: number, categoryCount: number): Float64Array {
  return new Float64Array(categoryCount).fill(-Infinity).fill(0, category, category + 1);
}

/** Starts the selectors from a clustering of the data, or at random. Each number of a try does so in its own way. */
export function breakSymmetry(
  seeding: Seeding,
  data: Float64Array,
  rng: Rng,
  tryNumber: number,
  assigner: Assigner,
): void {
  const { variables, categoryCount } = seeding;
  // A few selectors with many categories, such as change points, have most of those in no clustering.
  if (tryNumber > 0 && variables.length * SPARSE_RATIO <= categoryCount)
    return assigner.fix(variables.map(() => Math.floor(rng() * categoryCount)));
  const points = tryNumber % RANDOM_PERIOD === RANDOM_PERIOD - 1 ? undefined : pointsOf(seeding, data);
  if (points) assigner.fix(cluster(points, categoryCount, rng, tryNumber));
  else assignAtRandom(seeding, data, rng, assigner);
}

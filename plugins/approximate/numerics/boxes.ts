import { pool, range, type Gaussian, type Tilted } from './moments.js';
import { truncate } from './truncation.js';

export interface Box {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

/** What stands for one side of a box: exp(logHeight + slope × d − precision × d²/2), where d = x[axis] − centre. */
interface Side {
  readonly axis: number;
  centre: number;
  slope: number;
  precision: number;
  logHeight: number;
}

const MOST_SWEEPS = 200;

/** The log of the expectation of a side, without its height. */
function logOverlap({ axis, centre, slope, precision }: Side, { mean, covariance }: Gaussian): number {
  const [d, variance] = [mean[axis] - centre, covariance[axis][axis]];
  const gain = 1 + precision * variance;
  return ((slope * (slope * variance + 2 * d) - precision * d * d) / gain - Math.log(gain)) / 2;
}

function absorb(belief: Tilted, side: Side): Tilted {
  const { axis, centre, slope, precision, logHeight } = side;
  const column = belief.covariance[axis];
  const gain = 1 + precision * column[axis];
  const pull = (slope - precision * (belief.mean[axis] - centre)) / gain;
  return {
    mean: belief.mean.map((entry, i) => entry + pull * column[i]),
    covariance: belief.covariance.map((row, i) =>
      row.map((entry, j) =>
        i === axis || j === axis ? entry / gain : entry - (precision / gain) * (column[i] * column[j]),
      ),
    ),
    logMass: belief.logMass + logHeight + logOverlap(side, belief),
  };
}

/**
 * A Gaussian within a box, by expectation propagation among the coordinates. That is exact if one is bounded, or if
 * they are independent. Returns nothing if the box has probability zero.
 */
export function withinBox(prior: Gaussian, { lower, upper }: Box): Tilted | undefined {
  const all = range(lower.length)
    .filter((axis) => lower[axis] > -Infinity || upper[axis] < Infinity)
    .map((axis): Side => ({ axis, centre: 0, slope: 0, precision: 0, logHeight: 0 }));
  const start = { ...prior, logMass: 0 };
  const truncated = new Float64Array(3);
  let change = all.length;
  // Halving gives each side the belief that holds all the others, without dividing its own out, which loses digits.
  const refine = (belief: Tilted, sides: readonly Side[]): boolean => {
    if (sides.length > 1) {
      const [left, right] = [sides.slice(0, sides.length >> 1), sides.slice(sides.length >> 1)];
      return refine(right.reduce(absorb, belief), left) && refine(left.reduce(absorb, belief), right);
    }
    const [side] = sides;
    const [mean, variance] = [belief.mean[side.axis], belief.covariance[side.axis][side.axis]];
    truncate(truncated, 0, mean, variance, lower[side.axis], upper[side.axis]);
    if (variance > 0) {
      change = Math.max(change, Math.abs(truncated[0] - side.centre) / Math.sqrt(variance));
      side.centre = truncated[0];
      side.slope = (truncated[0] - mean) / variance;
      side.precision = Math.max(0, 1 / truncated[1] - 1 / variance);
      side.logHeight = truncated[2] - logOverlap(side, belief);
    }
    return truncated[2] > -Infinity;
  };
  for (let sweep = 0; sweep < MOST_SWEEPS && change > 1e-12; sweep++) {
    change = Number(sweep === 0);
    if (!refine(start, all)) return undefined;
  }
  return all.reduce(absorb, start);
}

/** Disjoint boxes that cover what `box` has outside `hole`. */
function without(box: Box, hole: Box): Box[] {
  if (box.lower.some((least, i) => least >= hole.upper[i] || box.upper[i] <= hole.lower[i])) return [box];
  const pieces: Box[] = [];
  let { lower, upper } = box;
  hole.lower.forEach((from, i) => {
    const to = hole.upper[i];
    if (lower[i] < from) pieces.push({ lower, upper: upper.with(i, from) });
    if (upper[i] > to) pieces.push({ lower: lower.with(i, to), upper });
    [lower, upper] = [lower.with(i, Math.max(lower[i], from)), upper.with(i, Math.min(upper[i], to))];
  });
  return pieces;
}

/** The same for a union of boxes, which may overlap. */
export function withinBoxes(prior: Gaussian, boxes: readonly Box[]): Tilted | undefined {
  const parts = boxes
    .reduce<Box[]>((pieces, box) => [...pieces.flatMap((piece) => without(piece, box)), box], [])
    .flatMap((box) => withinBox(prior, box) ?? []);
  if (parts.length === 0) return undefined;
  return pool(
    parts.map(({ mean }) => mean),
    parts.map(({ logMass }) => logMass),
    parts.map(({ covariance }) => covariance),
  );
}

import { formatValue } from '../composite/index.js';
import { InvalidInputError, NotComputableError, refuseValue } from '../errors/index.js';
import { simplestAffine } from './affine.js';
import type { Map } from './map.js';
import { SCALAR } from './points.js';

/** Halving first keeps the width of the widest intervals finite. */
const halfWidth = (from: number, to: number): number => to / 2 - from / 2;

function slopeAndIntercept(a: number, b: number, c: number, d: number): [number, number] | undefined {
  const [source, target] = [[a, b].filter(Number.isFinite), [c, d].filter(Number.isFinite)];
  if (source.length !== target.length) return undefined;
  if (source.length === 2) {
    const slope = halfWidth(c, d) / halfWidth(a, b);
    return [slope, Math.abs(a) <= Math.abs(b) ? c - slope * a : d - slope * b];
  }
  if (source.length === 0) return [a === c ? 1 : -1, 0];
  const direction = (ends: number[]): number => (ends.includes(Infinity) ? 1 : -1);
  const slope = direction([a, b]) * direction([c, d]);
  return [slope, target[0] - slope * source[0]];
}

/**
 * The affine map that takes the interval from `a` to `b` onto the one from `c` to `d`. Between bounded intervals,
 * `a` goes to `c` and `b` to `d`. Half lines are shifted, and reflected if they point in different directions.
 *
 * @example
 * ```ts
 * intervalMap(0, 1, 2, 5).apply(0.5); // 3.5
 * intervalMap(1, Infinity, -Infinity, 0).apply(4); // -3
 * ```
 * @group Maps
 */
export function intervalMap(a: number, b: number, c: number, d: number): Map<number, number> {
  for (const [name, end] of Object.entries({ a, b, c, d })) {
    if (typeof end !== 'number' || Number.isNaN(end)) refuseValue(`The end ${name}`, 'a number', end);
  }
  const ends = `${formatValue([a, b])} onto ${formatValue([c, d])}`;
  if (a === b || (c === d && !Number.isFinite(c))) {
    throw new InvalidInputError(`Cannot map ${ends}: the ends of an interval must differ.`);
  }
  const found = slopeAndIntercept(a, b, c, d);
  if (!found?.every(Number.isFinite)) {
    const reason = found ? 'it overflows' : "they differ in their number of infinite ends. See a domain's bijection()";
    throw new NotComputableError(`No affine map takes ${ends}: ${reason}.`);
  }
  return simplestAffine({ linear: found[0], offset: [found[1]], input: SCALAR, output: SCALAR }) as Map<number, number>;
}

import { filled, isFlat, type Bounds, type PointShape } from '../maps/points.js';
import { FullSpace, type Domain } from './domain.js';
import { Interval } from './interval.js';
import { Rectangle } from './product.js';

/** The closed interval or rectangle with the given corners, or the full space if the points are not real. */
export function boxOf({ lower, upper }: Bounds, shape: PointShape | undefined): Domain {
  if (!isFlat(shape)) return new FullSpace();
  return shape.length === 0 ? new Interval(lower[0], upper[0]) : new Rectangle(lower, upper);
}

/** The smallest box that holds all the given boxes, or with `'common'` the largest that they all hold. */
export function combineBounds(boxes: readonly Bounds[], count: number, part: 'all' | 'common'): Bounds {
  const [down, up, start] = part === 'all' ? [Math.min, Math.max, Infinity] : [Math.max, Math.min, -Infinity];
  return {
    lower: filled(count, start).map((end, i) => boxes.reduce((found, { lower }) => down(found, lower[i]), end)),
    upper: filled(count, -start).map((end, i) => boxes.reduce((found, { upper }) => up(found, upper[i]), end)),
  };
}

export function boxAround(points: readonly (readonly number[])[], shape: PointShape): Domain {
  const boxes = points.map((point) => ({ lower: point, upper: point }));
  return boxOf(combineBounds(boxes, shape[0] ?? 1, 'all'), shape);
}

import { checkNonNegative, checkPositive } from '../errors/index.js';
import { LinearMap } from '../maps/affine.js';
import { diagonal } from '../maps/matrices.js';
import { Ball, UnitCircle, UnitDisk } from './ball.js';
import { productDomain } from './cubes.js';
import type { Domain } from './domain.js';
import { Interval } from './interval.js';
import { mapDomain } from './image.js';

const stretched = (round: Domain, a: number, b: number): Domain<number[]> =>
  mapDomain(new LinearMap(diagonal([checkPositive(a, 'The semi-axis a'), checkPositive(b, 'The semi-axis b')])), round);

/**
 * The ellipse about the origin with the semi-axes `a` and `b`, as a curve.
 * @group Domains
 */
export function ellipse(a: number, b: number): Domain<number[]> {
  return stretched(new UnitCircle(), a, b);
}

/**
 * The closed region that {@link ellipse} bounds.
 * @group Domains
 */
export function ellipseShape(a: number, b: number): Domain<number[]> {
  return stretched(new UnitDisk(), a, b);
}

/**
 * The solid cylinder that stands on a disk about the origin, and reaches from 0 to `length` along the third axis.
 * @group Domains
 */
export function cylinder(radius = 1, length = 1): Domain<number[]> {
  return productDomain(new Ball(radius, [0, 0]), new Interval(0, checkNonNegative(length, 'length')));
}

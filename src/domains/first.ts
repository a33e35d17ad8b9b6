import { checkInteger, refuseValue } from '../errors/index.js';
import { toVector, unflatten, type VectorLike } from '../linalg/arrays.js';
import { fastCholesky } from '../linalg/index.js';
import { filled, SCALAR, type PointShape } from '../maps/points.js';
import { Domain } from './domain.js';
import { keyOfValue, normalizeValue, readCoordinates, realValue, shapeOfValue } from './members.js';

/** Which ends of an interval are left out. */
export interface IntervalOptions {
  /** Leaves out the lower end. */
  readonly leftOpen?: boolean;
  /** Leaves out the upper end. */
  readonly rightOpen?: boolean;
}

/** Whether a shape leaves out its boundary. */
export interface OpenOption {
  /** Leaves out the boundary. */
  readonly open?: boolean;
}

/** The real numbers between two ends. */
export class Interval extends Domain<number> {
  readonly leftOpen: boolean;
  readonly rightOpen: boolean;
  constructor(
    readonly lower: number,
    readonly upper: number,
    options?: IntervalOptions,
  ) {
    super();
    if (typeof lower !== 'number' || lower !== lower) refuseValue('The lower end of an interval', 'a number', lower);
    if (typeof upper !== 'number' || upper !== upper) refuseValue('The upper end of an interval', 'a number', upper);
    this.leftOpen = options?.leftOpen === true || !Number.isFinite(lower);
    this.rightOpen = options?.rightOpen === true || !Number.isFinite(upper);
  }
  contains(x: unknown): boolean {
    const t = realValue(x);
    return (this.leftOpen ? t > this.lower : t >= this.lower) && (this.rightOpen ? t < this.upper : t <= this.upper);
  }
  override pointShape(): PointShape {
    return SCALAR;
  }
  override boundingBox(): Interval {
    return new Interval(this.lower, this.upper);
  }
}

/** The closed interval [0, 1]. */
export class UnitInterval extends Interval {
  constructor() {
    super(0, 1);
  }
}

/** The real line. */
export class RealLine extends Interval {
  constructor() {
    super(-Infinity, Infinity);
  }
}

/** [0, ∞), or (0, ∞) if open. */
export class HalfLine extends Interval {
  constructor(options?: OpenOption) {
    super(0, Infinity, { leftOpen: options?.open });
  }
}

/** (-∞, 0], or (-∞, 0) if open. */
export class NegativeHalfLine extends Interval {
  constructor(options?: OpenOption) {
    super(-Infinity, 0, { rightOpen: options?.open });
  }
}

/** A box of vectors. */
export class Rectangle extends Domain<number[]> {
  readonly lower: readonly number[];
  readonly upper: readonly number[];
  constructor(lower: VectorLike, upper: VectorLike) {
    super();
    this.lower = Array.isArray(lower) ? [...lower] : toVector(lower, 'lower');
    this.upper = Array.isArray(upper) ? [...upper] : toVector(upper, 'upper');
  }
  contains(x: unknown): boolean {
    return readCoordinates(x, this.pointShape())?.every((t, i) => t >= this.lower[i] && t <= this.upper[i]) ?? false;
  }
  override pointShape(): PointShape {
    return [this.lower.length];
  }
  override boundingBox(): Rectangle {
    return this;
  }
}

/** All real vectors of one length. */
export class EuclideanSpace extends Rectangle {
  constructor(dimension: number) {
    super(filled(checkInteger(dimension, 'dimension', 1), -Infinity), filled(dimension, Infinity));
  }
}

/** The whole numbers from 0. */
export class NaturalNumbers extends Domain<number> {
  contains(x: unknown): boolean {
    return Number.isInteger(realValue(x)) && realValue(x) >= 0;
  }
  override pointShape(): PointShape {
    return SCALAR;
  }
  override boundingBox(): Interval {
    return new HalfLine();
  }
}

/** A domain given by the list of its members. */
export class FiniteDomain<T = unknown> extends Domain<T> {
  private readonly members: Map<string, T>;
  constructor(members: Iterable<T>) {
    super();
    this.members = new Map(Array.from(members, (x) => [keyOfValue(x), normalizeValue(x) as T]));
  }
  contains(x: unknown): boolean {
    return this.members.has(keyOfValue(x));
  }
  override elements(): T[] {
    return [...this.members.values()];
  }
  override pointShape(): PointShape | undefined {
    return shapeOfValue(this.elements()[0]);
  }
}

/** A domain with one member. */
export class Point<T = unknown> extends FiniteDomain<T> {
  constructor(readonly value: T) {
    super([value]);
  }
}

/** The vectors of probabilities that sum to 1. */
export class ProbabilitySimplex extends Domain<number[]> {
  constructor(readonly size: number) {
    super();
  }
  contains(x: unknown): boolean {
    const p = readCoordinates(x, [this.size]);
    if (!p?.every((t) => t >= 0)) return false;
    return Math.abs(p.reduce((a, b) => a + b) - 1) <= 4 * this.size * Number.EPSILON;
  }
  override pointShape(): PointShape {
    return [this.size];
  }
  override boundingBox(): Rectangle {
    return new Rectangle(filled(this.size, 0), filled(this.size, 1));
  }
}

/** The symmetric positive definite matrices of one size. */
export class PositiveDefiniteMatrices extends Domain<number[][]> {
  constructor(readonly size: number) {
    super();
  }
  contains(x: unknown): boolean {
    const entries = readCoordinates(x, this.pointShape());
    return entries !== undefined && !fastCholesky(unflatten(Float64Array.from(entries), this.size)).repaired;
  }
  override pointShape(): PointShape {
    return [this.size, this.size];
  }
}

/** A domain, or an array or Set that lists one. */
export type DomainLike<T = unknown> = Domain<T> | readonly T[] | ReadonlySet<T>;

/** The domain that a value stands for. */
export function asDomain<T>(value: DomainLike<T>): Domain<T> {
  if (value instanceof Domain) return value;
  if (Array.isArray(value) || value instanceof Set) return new FiniteDomain<T>(value);
  return refuseValue('A domain', 'a Domain, an array or a Set', value);
}

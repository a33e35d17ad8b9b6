import type { Stencil } from '../composite/index.js';
import { checkFinite, checkParameterNames, NotComputableError } from '../errors/index.js';
import { asMap, type MapLike } from '../maps/as-map.js';
import { attempt } from '../maps/attempt.js';
import type { Map } from '../maps/map.js';
import { norm, normalized, scaled } from '../maps/matrices.js';
import { isFlat, pointFrom, shapeOf, shapeOfDimension, toPoint } from '../maps/points.js';
import type { Dimension, PointLike, PointShape, RealPoint } from '../maps/points.js';
import { Domain } from './domain.js';
import { readPoint } from './members.js';
import { readFlag, type OpenOption } from './options.js';

/**
 * What is known about the points that a function takes.
 * @group Domains
 */
export interface DimensionOption {
  /** With it, the function is never called on a point of another dimension. The default is that of a {@link Map}. */
  readonly dimension?: Dimension;
}

/**
 * The options of a sublevel or superlevel set.
 * @group Domains
 */
export interface LevelOptions extends DimensionOption, OpenOption {}

/**
 * The points at which a real function stands in some relation to a level. Its interior, closure and boundary assume
 * that the function is continuous and crosses the level wherever it meets it.
 * @group Domains
 */
export abstract class FunctionLevelSet<T extends RealPoint = RealPoint> extends Domain<T> {
  /** The function. */
  readonly map: Map<T, number>;
  /** The value with which the function is compared. */
  readonly level: number;
  /** Whether the points at the level itself are left out. */
  readonly open: boolean;
  private readonly shape: PointShape | undefined;

  /** @param side -1 for the values below the level, 1 for those above, and 0 for the level alone. */
  constructor(
    private readonly side: -1 | 0 | 1,
    fn: MapLike<T, number>,
    level: number,
    options: LevelOptions = {},
  ) {
    super();
    checkParameterNames(options, side === 0 ? ['dimension'] : ['dimension', 'open'], 'A level set');
    this.map = asMap(fn);
    this.level = checkFinite(level, 'level');
    this.open = readFlag(options.open, 'open');
    this.shape = options.dimension === undefined ? this.map.inputShape() : shapeOfDimension(options.dimension);
  }

  /** Whether the function is defined at `x`, and on the right side of the level. */
  contains(x: unknown): boolean {
    const excess = this.excess(x);
    return this.open ? excess < 0 : excess <= 0;
  }

  override pointShape(): PointShape | undefined {
    return this.shape;
  }

  override definingValues(): readonly unknown[] {
    return [this.side, this.map, this.level, this.open, this.shape];
  }

  override interior(): Domain<T> {
    return this.side === 0 ? this.emptySpace() : this.sibling(this.side, true);
  }

  override closure(): Domain<T> {
    return this.sibling(this.side);
  }

  override boundary(): Domain<T> {
    return this.sibling(0);
  }

  /** The direction of the gradient, or for a superlevel set the opposite one. */
  override normal(x: PointLike<T>): T {
    const [gradient] = this.map.jacobianMatrix(x);
    if (norm(gradient) === 0) throw new NotComputableError(`${this} has no normal where its gradient vanishes.`);
    return pointFrom(scaled(normalized(gradient), this.side > 0 ? -1 : 1), shapeOf(toPoint(x, 'x'))) as T;
  }

  override displayStencil(): Stencil {
    const relation = this.side === 0 ? '=' : this.open ? '< >'[this.side + 1] : '≤ ≥'[this.side + 1];
    return ['{x : ', this.map, `(x) ${relation} `, this.level, '}'];
  }

  /** The tolerance applies to the function's value. */
  protected override isNear(x: unknown, tolerance: number): boolean {
    return this.excess(x) <= tolerance;
  }

  /** @internal */
  override encloses(inner: Domain): boolean {
    if (!(inner instanceof FunctionLevelSet) || !this.map.equals(inner.map)) return false;
    if (this.shape && !inner.shape) return false;
    if (this.side === 0 || inner.side === -this.side) return false;
    return inner.level === this.level ? inner.open || !this.open : this.side * (inner.level - this.level) > 0;
  }

  /** How far the function is on the wrong side of the level. NaN, where it is undefined, fails every test. */
  private excess(x: unknown): number {
    const point = readPoint(x, this.shape);
    const value = point === undefined ? undefined : attempt(() => this.map.apply(point as PointLike<T>));
    if (value === undefined) return NaN;
    const above = checkFinite(value, 'The value of the function of a level set') - this.level;
    return this.side === 0 ? Math.abs(above) : -this.side * above;
  }

  private sibling(side: number, open = false): Domain<T> {
    const dimension = isFlat(this.shape) ? (this.shape[0] ?? 'scalar') : undefined;
    if (side === 0) return new LevelSet(this.map, this.level, { dimension });
    return new (side < 0 ? SublevelSet : SuperlevelSet)(this.map, this.level, { dimension, open });
  }
}

/**
 * The points where f(x) = level.
 * @group Domains
 */
export class LevelSet<T extends RealPoint = number> extends FunctionLevelSet<T> {
  /** Equality is exact: see {@link Domain.approxContains}. */
  constructor(fn: MapLike<T, number>, level: number, options?: DimensionOption) {
    super(0, fn, level, options);
  }
}

/**
 * The points where f(x) ≤ level, or f(x) < level if the set is open.
 *
 * @example
 * ```ts
 * new SublevelSet(([x, y]: number[]) => x ** 4 + y ** 4, 1, { dimension: 2 }).contains([0.8, 0.8]); // true
 * ```
 * @group Domains
 */
export class SublevelSet<T extends RealPoint = number> extends FunctionLevelSet<T> {
  /** It is closed by default. */
  constructor(fn: MapLike<T, number>, level: number, options?: LevelOptions) {
    super(-1, fn, level, options);
  }
}

/**
 * The points where f(x) ≥ level, or f(x) > level if the set is open.
 * @group Domains
 */
export class SuperlevelSet<T extends RealPoint = number> extends FunctionLevelSet<T> {
  /** It is closed by default. */
  constructor(fn: MapLike<T, number>, level: number, options?: LevelOptions) {
    super(1, fn, level, options);
  }
}

/**
 * The points where f(x) = 0.
 * @group Domains
 */
export class ZeroSet<T extends RealPoint = number> extends LevelSet<T> {
  /** The level is 0. */
  constructor(fn: MapLike<T, number>, options?: DimensionOption) {
    super(fn, 0, options);
  }
}

/**
 * The points where f(x) ≤ 0, or f(x) < 0 if the set is open.
 * @group Domains
 */
export class SubzeroSet<T extends RealPoint = number> extends SublevelSet<T> {
  /** The level is 0. */
  constructor(fn: MapLike<T, number>, options?: LevelOptions) {
    super(fn, 0, options);
  }
}

/**
 * The points where f(x) ≥ 0, or f(x) > 0 if the set is open.
 * @group Domains
 */
export class SuperzeroSet<T extends RealPoint = number> extends SuperlevelSet<T> {
  /** The level is 0. */
  constructor(fn: MapLike<T, number>, options?: LevelOptions) {
    super(fn, 0, options);
  }
}

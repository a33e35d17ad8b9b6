import type { Stencil } from '../composite/index.js';
import type { VectorLike } from '../linalg/arrays.js';
import { constantPoint, coordinatesOf, filled, pointFrom, shapeOf, shapeOfDimension } from './points.js';
import { toCoordinates, toPoint, type Dimension, type PointIn, type PointLike, type PointOf } from './points.js';
import { ShapedMap } from './shaped-map.js';

/**
 * The map with the same value everywhere.
 * @group Maps
 */
export class ConstantMap<
  Value extends number | VectorLike = number | VectorLike,
  D extends Dimension = 'scalar',
> extends ShapedMap<PointIn<D>, PointOf<Value>> {
  private readonly value: readonly number[];

  /** @param inputDimension The dimension of the argument. The default is `'scalar'`. */
  constructor(value: Value, inputDimension?: D) {
    const point = toPoint(value, 'The value of a constant map');
    super(shapeOfDimension(inputDimension ?? 'scalar', 'inputDimension'), shapeOf(point));
    this.value = coordinatesOf(point);
  }

  /** The constant. */
  apply(x: PointLike<PointIn<D>>): PointOf<Value> {
    toPoint(x, 'x', this.inputShape());
    return pointFrom(this.value, this.outputShape()) as PointOf<Value>;
  }

  /** A matrix of zeros. */
  override jacobianMatrix(x: PointLike<PointIn<D>>): number[][] {
    const { length } = toCoordinates(x, 'x', this.inputShape());
    return this.value.map(() => filled(length, 0));
  }

  /** True, with A = 0. */
  override isAffine(): boolean {
    return true;
  }

  /** The constant and the shapes. */
  override definingValues(): readonly unknown[] {
    return [[...this.value], this.inputShape(), this.outputShape()];
  }

  /** The formula, such as `x -> 2`. */
  override displayStencil(): Stencil {
    return ['x -> ', this.affineVector()];
  }

  /** A formula needs parentheses. */
  override needsParentheses(): boolean {
    return true;
  }
}

/**
 * The map f(x) = 0.
 * @group Maps
 */
export class ZeroMap<D extends Dimension = 'scalar', E extends Dimension = 'scalar'> extends ConstantMap<
  PointIn<E>,
  D
> {
  /** Both dimensions are `'scalar'` by default. */
  constructor(inputDimension?: D, outputDimension?: E) {
    const shape = shapeOfDimension(outputDimension ?? 'scalar', 'outputDimension');
    super(constantPoint(shape, 0) as PointIn<E>, inputDimension);
  }
}

/**
 * The map f(x) = 1.
 * @group Maps
 */
export class UnityMap<D extends Dimension = 'scalar'> extends ConstantMap<number, D> {
  /** The dimension is `'scalar'` by default. */
  constructor(inputDimension?: D) {
    super(1, inputDimension);
  }
}

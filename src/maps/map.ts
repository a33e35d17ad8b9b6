import { Composite, type Stencil } from '../composite/index.js';
import { checkParameterNames, NotComputableError, refuseValue } from '../errors/index.js';
import { toMatrix } from '../linalg/arrays.js';
import { numericalJacobian } from './numerical-jacobian.js';
import { coordinatesOf, pointFrom, shapeOf, toCoordinates, toPoint, type PointLike } from './points.js';

/**
 * A Jacobian: a number for a map between numbers, a vector for one from numbers to vectors, and otherwise a matrix.
 * @group Maps
 */
export type Jacobian<In, Out> = unknown extends In | Out
  ? number | number[] | number[][]
  : In extends number
    ? Out extends number
      ? number
      : number[]
    : number[][];

/**
 * What is known about a function given to {@link Map.from}.
 * @group Maps
 */
export interface FunctionMapOptions<In, Out> {
  /** The Jacobian at a point. The default is numerical. */
  readonly jacobian?: (x: In) => number | number[] | number[][];
  /** The inverse function. */
  readonly inverse?: (y: Out) => In;
}

/**
 * A function of one point, with its derivatives and inverses.
 * @group Maps
 */
export abstract class Map<In = unknown, Out = unknown> extends Composite<Map> {
  /** Makes a map from a function of a number or a vector. */
  static from<In = number, Out = number>(fn: (x: In) => Out, options: FunctionMapOptions<In, Out> = {}): Map<In, Out> {
    if (typeof fn !== 'function') refuseValue('The argument of Map.from', 'a function', fn);
    checkParameterNames(options, ['jacobian', 'inverse'], 'Map.from');
    return new WrappedFunction(fn, options);
  }

  /** The value at a point. */
  abstract apply(x: PointLike<In>): Out;

  /** The Jacobian at a point, always as a matrix with a row for each output. The default is numerical. */
  jacobianMatrix(x: PointLike<In>): number[][] {
    const point = toPoint(x, 'x');
    const f = (at: readonly number[]): readonly number[] =>
      toCoordinates(this.apply(pointFrom(at, shapeOf(point)) as PointLike<In>), 'The value');
    return numericalJacobian(f, coordinatesOf(point), this);
  }

  /** The Jacobian at a point. */
  jacobian(x: PointLike<In>): Jacobian<In, Out> {
    const matrix = this.jacobianMatrix(x);
    if (typeof x !== 'number') return matrix as Jacobian<In, Out>;
    return (typeof this.apply(x) === 'number' ? matrix[0][0] : matrix.flat()) as Jacobian<In, Out>;
  }

  /** Whether the map is known to have the form A x + b. */
  isAffine(): boolean {
    return false;
  }

  /** The A of an affine map A x + b, in the form of its Jacobian. */
  affineMatrix(): Jacobian<In, Out> {
    throw new NotComputableError(`${this} is not affine.`);
  }

  /** The b of an affine map A x + b. */
  affineVector(): Out {
    throw new NotComputableError(`${this} is not affine.`);
  }
}

class WrappedFunction<In, Out> extends Map<In, Out> {
  constructor(
    private readonly fn: (x: In) => Out,
    private readonly options: FunctionMapOptions<In, Out>,
  ) {
    super();
  }

  apply(x: PointLike<In>): Out {
    return toPoint(this.fn(toPoint(x, 'x') as In), `The value of ${this}`) as Out;
  }

  override jacobianMatrix(x: PointLike<In>): number[][] {
    if (!this.options.jacobian) return super.jacobianMatrix(x);
    const given = this.options.jacobian(toPoint(x, 'x') as In);
    if (typeof given === 'number') return toMatrix([[given]], 'jacobian');
    const rows = typeof given[0] !== 'number' ? given : typeof x === 'number' ? given.map((d) => [d]) : [given];
    return toMatrix(rows, 'jacobian');
  }

  override displayStencil(): Stencil {
    return ['x -> ', this.fn, '(x)'];
  }
}

import { callStencil, formatValue, type Stencil } from '../composite/index.js';
import { NotComputableError } from '../errors/index.js';
import type { Map } from './map.js';
import { norm, pseudoInverse, scaled } from './matrices.js';
import { sum } from '../linalg/arrays.js';
import { checkDefined, pointFrom, SCALAR, toCoordinates, type PointShape } from './points.js';
import { ShapedMap } from './shaped-map.js';

type Vector = readonly number[];

/** A smooth one-to-one map from all of ℝⁿ onto an open set, with exact derivatives. */
abstract class Bijection extends ShapedMap {
  constructor(
    private readonly label: string,
    private readonly parameters: readonly unknown[],
    input: PointShape,
    output?: PointShape,
  ) {
    super(input, output);
  }

  protected abstract forward(x: Vector): number[];
  /** Not finite outside the range. */
  protected abstract backward(y: Vector): number[];
  protected abstract derivatives(x: Vector): number[][];
  protected abstract logVolume(x: Vector): number;

  apply(x: unknown): unknown {
    return checkDefined(pointFrom(this.forward(this.read(x)), this.outputShape()), this, x);
  }

  override jacobianMatrix(x: unknown): number[][] {
    return this.derivatives(this.read(x)).map((row) => checkDefined(row, this, x, 'Jacobian'));
  }

  override logJacobian(x: unknown): number {
    return this.logVolume(this.read(x));
  }

  override definingValues(): readonly unknown[] {
    return [this.label, this.parameters];
  }

  override displayStencil(): Stencil {
    return callStencil(this.label, ...this.parameters);
  }

  undo(y: unknown): unknown {
    const x = this.backward(toCoordinates(y, 'x', this.outputShape()));
    if (x.every(Number.isFinite)) return pointFrom(x, this.inputShape());
    throw new NotComputableError(`${formatValue(y)} is not inside the range of ${this}.`);
  }

  protected override createInverse(): Map {
    return new InverseBijection(this);
  }

  private read(x: unknown): Vector {
    return toCoordinates(x, 'x', this.inputShape());
  }
}

class InverseBijection extends ShapedMap {
  constructor(private readonly bijection: Bijection) {
    super(bijection.outputShape(), bijection.inputShape());
  }

  apply(y: unknown): unknown {
    return this.bijection.undo(y);
  }

  override jacobianMatrix(y: unknown): number[][] {
    return pseudoInverse(this.bijection.jacobianMatrix(this.apply(y))) ?? super.jacobianMatrix(y);
  }

  override logJacobian(y: unknown): number {
    return -this.bijection.logJacobian(this.apply(y));
  }

  override definingValues(): readonly unknown[] {
    return [this.bijection];
  }

  override displayStencil(): Stencil {
    return ['inverse of ', this.bijection];
  }

  protected override createInverse(): Map {
    return this.bijection;
  }
}

/** `value`, or a neighbour of `end` in the given direction if rounding has put it on the end. */
function offEnd(value: number, end: number, direction: number): number {
  return value !== end ? value : end + direction * Math.max(Math.abs(end) * Number.EPSILON, Number.MIN_VALUE);
}

/** end + direction · eˣ. */
export class HalfLineBijection extends Bijection {
  constructor(
    private readonly end: number,
    private readonly direction: 1 | -1,
  ) {
    super(direction > 0 ? 'ExpAbove' : 'ExpBelow', [end], SCALAR);
  }

  protected forward([x]: Vector): number[] {
    return [offEnd(this.end + this.direction * Math.exp(x), this.end, this.direction)];
  }

  protected backward([y]: Vector): number[] {
    return [Math.log(this.direction * (y - this.end))];
  }

  protected derivatives([x]: Vector): number[][] {
    return [[this.direction * Math.exp(x)]];
  }

  protected logVolume([x]: Vector): number {
    return x;
  }
}

/** The logistic function, stretched to run from `lower` to `upper`. */
export class IntervalBijection extends Bijection {
  private readonly halfWidth: number;

  constructor(
    private readonly lower: number,
    private readonly upper: number,
  ) {
    super('Logistic', [lower, upper], SCALAR);
    this.halfWidth = upper / 2 - lower / 2;
  }

  protected forward([x]: Vector): number[] {
    // Measuring from the nearer end keeps the digits of both tails.
    const gap = this.halfWidth * (2 / (1 + Math.exp(Math.abs(x))));
    return [x < 0 ? offEnd(this.lower + gap, this.lower, 1) : offEnd(this.upper - gap, this.upper, -1)];
  }

  protected backward([y]: Vector): number[] {
    return [Math.log(y - this.lower) - Math.log(this.upper - y)];
  }

  protected derivatives(x: Vector): number[][] {
    return [[Math.exp(this.logVolume(x))]];
  }

  protected logVolume([x]: Vector): number {
    return Math.log(this.halfWidth) + Math.LN2 - Math.abs(x) - 2 * Math.log1p(Math.exp(-Math.abs(x)));
  }
}

/** Sums and lengths are held this far below 1, so that rounding cannot put a value on the boundary. */
const justBelowOne = (count: number): number => 1 - 2 * (count + 1) * Number.EPSILON;

/** x / √(1 + |x|²), onto the unit ball. */
export class BallBijection extends Bijection {
  constructor(dimension: number) {
    super('OntoUnitBall', [dimension], [dimension]);
  }

  protected forward(x: Vector): number[] {
    return scaled(x, Math.min(1 / norm([1, ...x]), justBelowOne(x.length) / norm(x)));
  }

  protected backward(y: Vector): number[] {
    const radius = norm(y);
    return scaled(y, 1 / Math.sqrt((1 - radius) * (1 + radius)));
  }

  protected derivatives(x: Vector): number[][] {
    const shrink = 1 / norm([1, ...x]);
    const y = scaled(x, shrink);
    return y.map((a, i) => y.map((b, j) => shrink * (Number(i === j) - a * b)));
  }

  protected logVolume(x: Vector): number {
    return -(x.length + 2) * Math.log(norm([1, ...x]));
  }
}

/** The logarithms of the softmax of x with a zero appended. */
function logShares(x: Vector): number[] {
  const scores = [...x, 0];
  const top = scores.reduce((a, b) => Math.max(a, b));
  const logTotal = Math.log(sum(scores.map((score) => Math.exp(score - top))));
  return scores.map((score) => score - top - logTotal);
}

/** The softmax of x with a zero appended: onto the probability simplex or, without the last share, the unit simplex. */
export class SimplexBijection extends Bijection {
  constructor(
    dimension: number,
    private readonly keepsLast: boolean,
  ) {
    const outputs = dimension + Number(keepsLast);
    super(keepsLast ? 'OntoProbabilitySimplex' : 'OntoUnitSimplex', [outputs], [dimension], [outputs]);
  }

  protected forward(x: Vector): number[] {
    const shares = this.shares(x);
    const shrink = this.keepsLast ? 1 : Math.min(1, justBelowOne(x.length) / sum(shares));
    return shares.map((share) => Math.max(share * shrink, Number.MIN_VALUE));
  }

  protected backward(y: Vector): number[] {
    const [shares, last] = this.keepsLast ? [y.slice(0, -1), y[y.length - 1]] : [y, 1 - sum(y)];
    return shares.map((share) => Math.log(share) - Math.log(last));
  }

  protected derivatives(x: Vector): number[][] {
    const shares = this.shares(x);
    return shares.map((share, i) => x.map((_, j) => share * (Number(i === j) - shares[j])));
  }

  protected logVolume(x: Vector): number {
    // The probability simplex is tilted, and so √(n + 1) times as large as its shadow on the first n axes.
    return sum(logShares(x)) + (this.keepsLast ? Math.log(x.length + 1) / 2 : 0);
  }

  private shares(x: Vector): number[] {
    return logShares(x).slice(0, this.size(0)).map(Math.exp);
  }
}

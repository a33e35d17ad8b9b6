import { refuseValue } from '../errors/index.js';
import { entriesOf, toMatrix, toVector, type MatrixLike, type VectorLike } from '../linalg/arrays.js';
import type { PointShape } from '../maps/points.js';

/**
 * A number, a vector or a matrix.
 * @group Distributions
 */
export type Variate = number | number[] | number[][];

/**
 * What may be given for a value of type `T`: typed arrays and mathjs matrices serve as well as arrays.
 * @group Distributions
 */
export type VariateLike<T> = T extends number ? number : T extends number[] ? VectorLike : MatrixLike;

export function shapeOfVariate(value: Variate): PointShape {
  return typeof value === 'number' ? [] : [value.length, ...shapeOfVariate(value[0])];
}

/** Copies a finite number, vector or matrix, of the given shape if there is one. */
export function toVariate(value: unknown, name: string, shape?: PointShape): Variate {
  const entries = entriesOf(value);
  const rank = shape?.length ?? (!entries ? 0 : entriesOf(entries[0]) ? 2 : 1);
  if (rank === 2) return toMatrix(value, name, shape?.[0], shape?.[1]);
  if (rank === 1) return toVector(value, name, shape?.[0]);
  return Number.isFinite(value) ? (value as number) : refuseValue(name, 'a finite number', value);
}

/** The numbers in a value, row by row. */
export function entriesOfVariate(value: unknown): number[] {
  return typeof value === 'number' ? [value] : (value as number[][]).flat();
}

/** A new value of the same shape. `change` also receives the position of the entry, counted row by row. */
export function mapVariate<T>(value: T, change: (entry: number, position: number) => number): T {
  let position = 0;
  const visit = (part: unknown): unknown =>
    Array.isArray(part) ? part.map(visit) : change(part as number, position++);
  return visit(value) as T;
}

export const copyVariate = <T>(value: T): T => mapVariate(value, (entry) => entry);

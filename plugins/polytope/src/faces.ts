import { Rectangle, type UnitSimplex } from 'marginalia/core';

/**
 * One inequality: `normal · x ≤ offset`, or `<` if it is open.
 * @group Polytopes
 */
export interface Face {
  /** Points outwards. It need not have length 1. */
  readonly normal: readonly number[];
  /** The largest value of `normal · x`. */
  readonly offset: number;
  /** Whether the points of the face itself are left out. */
  readonly open: boolean;
}

export type Vector = readonly number[];

export const dot = (a: Vector, b: Vector): number => a.reduce((total, entry, i) => total + entry * b[i], 0);
export const scale = (x: Vector, factor: number): number[] => x.map((entry) => entry * factor + 0);
export const minus = (a: Vector, b: Vector): number[] => a.map((entry, i) => entry - b[i]);
export const length = (x: Vector): number => x.reduce((total, entry) => Math.hypot(total, entry), 0);
export function unit(x: Vector): number[] {
  const size = length(x);
  return x.map((entry) => entry / size);
}
export const axis = (size: number, along: number, value = 1): number[] =>
  Array.from({ length: size }, (_, i) => (i === along ? value : 0));

/** The signed distance from a face's plane: positive outside. */
export const excess = ({ normal, offset }: Face, x: Vector): number => (dot(normal, x) - offset) / length(normal);

/** The face that keeps exactly what this one leaves out. */
export const opposite = ({ normal, offset, open }: Face): Face => ({
  normal: scale(normal, -1),
  offset: 0 - offset,
  open: !open,
});

/** The inequalities of one of the core's own polytopes. */
export function facesOfShape(shape: Rectangle | UnitSimplex): Face[] {
  const size = shape.dimension();
  if (shape instanceof Rectangle) {
    const faces = shape.factors().flatMap((side, i) => [
      { normal: axis(size, i, -1), offset: 0 - side.lower, open: side.leftOpen },
      { normal: axis(size, i), offset: side.upper, open: side.rightOpen },
    ]);
    return faces.filter(({ offset }) => Number.isFinite(offset));
  }
  const ones = new Array<number>(size).fill(1);
  const { open } = shape;
  return [...ones.map((_, i) => ({ normal: axis(size, i, -1), offset: 0, open })), { normal: ones, offset: 1, open }];
}

import { sum, transpose } from '../linalg/arrays.js';
import { filled } from './points.js';

type Vector = readonly number[];
export type Rows = readonly number[][];

export const inner = (x: Vector, y: Vector): number => x.reduce((total, term, i) => total + term * y[i], 0);
export const plus = (x: Vector, y: Vector): number[] => x.map((term, i) => term + y[i]);
export const minus = (x: Vector, y: Vector): number[] => x.map((term, i) => term - y[i]);
export const scaled = (x: Vector, factor: number): number[] => x.map((term) => term * factor + 0);
export const largest = (x: Vector): number => x.reduce((most, term) => Math.max(most, Math.abs(term)), 0);
export const times = (a: Rows, x: Vector): number[] => a.map((row) => inner(row, x));
export const axis = (length: number, along: number, value = 1): number[] => filled(length, 0).with(along, value);
export const diagonal = (entries: Vector): number[][] => entries.map((entry, i) => axis(entries.length, i, entry));

/** Dividing by this brings `size` near 1 without rounding anything. */
const powerOfTwoNear = (size: number): number => (size > 0 ? 2 ** Math.min(Math.floor(Math.log2(size)), 1023) : 1);

/** The Euclidean length, free of overflow and underflow. */
export function norm(x: Vector): number {
  const unit = powerOfTwoNear(largest(x));
  return unit * Math.sqrt(sum(x.map((term) => (term / unit) ** 2)));
}

export function normalized(x: Vector): number[] {
  const length = norm(x);
  return x.map((term) => term / length + 0);
}

/** Zeros of `a` are skipped, since many maps only scale. */
export function matrixProduct(a: Rows, b: Rows): number[][] {
  return a.map((row) => {
    const result = filled(b[0].length, 0);
    row.forEach((entry, k) => {
      for (let j = 0; entry !== 0 && j < result.length; j++) result[j] += entry * b[k][j];
    });
    return result;
  });
}

export function blockDiagonal(blocks: readonly Rows[]): number[][] {
  const width = sum(blocks.map((block) => block[0].length));
  let start = 0;
  return blocks.flatMap((block) => {
    const before = start;
    start += block[0].length;
    return block.map((row) => [...filled(before, 0), ...row, ...filled(width - start, 0)]);
  });
}

/** Gauss-Jordan elimination on the leading square of `rows`, in place. Returns factors of its determinant. */
function eliminate(rows: number[][]): number[] {
  const pivots: number[] = [];
  for (let k = 0; k < rows.length; k++) {
    let best = k;
    for (let i = k + 1; i < rows.length; i++) if (Math.abs(rows[i][k]) > Math.abs(rows[best][k])) best = i;
    [rows[k], rows[best]] = [rows[best], rows[k]];
    const pivot = rows[k][k];
    if (pivot === 0) return [0];
    pivots.push(best === k ? pivot : -pivot);
    for (const row of rows) {
      const factor = row[k] / pivot;
      if (row === rows[k] || factor === 0) continue;
      for (let j = k; j < row.length; j++) row[j] -= factor * rows[k][j];
    }
  }
  return pivots;
}

export const determinant = (a: Rows): number =>
  eliminate(a.map((row) => [...row])).reduce((product, pivot) => product * pivot) + 0;

const rowSumNorm = (a: Rows): number => largest(a.map((row) => sum(row.map(Math.abs))));

/** The inverse of a square matrix, or undefined if it is singular up to rounding, whatever its rows' and columns' units. */
function invertSquare(a: Rows): number[][] | undefined {
  const n = a.length;
  const rowUnits = a.map((row) => powerOfTwoNear(largest(row)));
  const levelled = a.map((row, i) => row.map((entry) => entry / rowUnits[i]));
  const columnUnits = transpose(levelled).map((column) => powerOfTwoNear(largest(column)));
  const balanced = levelled.map((row) => row.map((entry, j) => entry / columnUnits[j]));
  const work = balanced.map((row, i) => [...row, ...axis(n, i)]);
  if (eliminate(work).includes(0)) return undefined;
  const inverse = work.map((row, i) => row.slice(n).map((entry) => entry / row[i]));
  if (!(rowSumNorm(balanced) * rowSumNorm(inverse) * n * Number.EPSILON < 1)) return undefined;
  return inverse.map((row, i) => row.map((entry, j) => entry / columnUnits[i] / rowUnits[j] + 0));
}

/** What is left of `x` outside the span of an orthonormal basis. The second pass removes the first one's rounding. */
function residual(x: Vector, basis: Rows): number[] {
  let rest = [...x];
  for (const unit of [...basis, ...basis]) rest = minus(rest, scaled(unit, inner(rest, unit)));
  return rest;
}

/** Gram-Schmidt on the columns; undefined if they are dependent up to rounding. */
function orthonormalColumns(a: Rows): { basis: number[][]; heights: number[] } | undefined {
  const [basis, heights]: [number[][], number[]] = [[], []];
  for (const column of transpose(a)) {
    const rest = residual(column, basis);
    if (norm(rest) <= 4 * a.length * Number.EPSILON * norm(column)) return undefined;
    basis.push(normalized(rest));
    heights.push(norm(rest));
  }
  return { basis, heights };
}

/** The Moore-Penrose inverse of a matrix of full rank; undefined for any other. */
export function pseudoInverse(a: Rows): number[][] | undefined {
  if (a.length === a[0].length) return invertSquare(a);
  if (a.length < a[0].length) {
    const inverse = pseudoInverse(transpose(a));
    return inverse && transpose(inverse);
  }
  // With A = Q R, this is R⁻¹ Qᵀ.
  const basis = orthonormalColumns(a)?.basis;
  const inverse = basis && invertSquare(matrixProduct(basis, a));
  return inverse && matrixProduct(inverse, basis);
}

/** Numbers whose product is √det(AᵀA). */
export function volumeFactors(a: Rows): number[] {
  if (a.length === a[0].length) return eliminate(a.map((row) => [...row])).map(Math.abs);
  return (a.length > a[0].length && orthonormalColumns(a)?.heights) || [0];
}

/** An orthonormal basis of the vectors perpendicular to a unit vector. In the plane, it is a quarter turn to the left. */
export function perpendiculars(unit: Vector): number[][] {
  if (unit.length === 2) return [[0 - unit[1], unit[0]]];
  const nearestAxis = unit.map(Math.abs).indexOf(largest(unit));
  const basis = [[...unit]];
  for (let i = 0; i < unit.length; i++) {
    if (i !== nearestAxis) basis.push(normalized(residual(axis(unit.length, i), basis)));
  }
  return basis.slice(1);
}

/** The factor by which a matrix stretches every vector, if there is one. */
export function uniformStretch(a: Rows): number | undefined {
  const columns = transpose(a);
  const stretch = norm(columns[0]);
  const units = columns.map((column) => column.map((entry) => entry / stretch));
  const tolerance = 2 * a.length * Number.EPSILON;
  const orthonormal = units.every((u, i) =>
    units.every((v, j) => Math.abs(inner(u, v) - Number(i === j)) <= tolerance),
  );
  return orthonormal ? stretch : undefined;
}

import { bytes, entry, rowBytes } from './layout';
import { multiplyTiles, RIGHT_LOWER, SUBTRACT } from './products';

function lessProduct(value: v128, a: v128, b: v128): v128 {
  return f64x2.sub(value, f64x2.mul(a, b));
}

/** Solves Rᵀ X = B in place for four rows B, where R is the upper triangle of one tile. */
function substitute(tile: usize, rows: usize, columns: i32): void {
  const step = rowBytes;
  const r01 = v128.load64_splat(tile, 8);
  const r02 = v128.load64_splat(tile, 16);
  const r03 = v128.load64_splat(tile, 24);
  const r12 = v128.load64_splat(tile + step, 16);
  const r13 = v128.load64_splat(tile + step, 24);
  const r23 = v128.load64_splat(tile + 2 * step, 24);
  const scale0 = f64x2.splat(1 / load<f64>(tile));
  const scale1 = f64x2.splat(1 / load<f64>(tile + step, 8));
  const scale2 = f64x2.splat(1 / load<f64>(tile + 2 * step, 16));
  const scale3 = f64x2.splat(1 / load<f64>(tile + 3 * step, 24));
  for (let at = rows, end = rows + bytes(columns); at < end; at += 16) {
    const x0 = f64x2.mul(v128.load(at), scale0);
    const x1 = f64x2.mul(lessProduct(v128.load(at + step), r01, x0), scale1);
    const x2 = f64x2.mul(lessProduct(lessProduct(v128.load(at + 2 * step), r02, x0), r12, x1), scale2);
    const rest = lessProduct(lessProduct(lessProduct(v128.load(at + 3 * step), r03, x0), r13, x1), r23, x2);
    v128.store(at, x0);
    v128.store(at + step, x1);
    v128.store(at + 2 * step, x2);
    v128.store(at + 3 * step, f64x2.mul(rest, scale3));
  }
}

/** Stores a row of U from Uᵀ D U as a row of the Cholesky factor. */
function storeRow(row: usize, pivot: f64, u0: f64, u1: f64, u2: f64, u3: f64): void {
  const root = f64x2.splat(sqrt(pivot));
  v128.store(row, f64x2.mul(f64x2(u0, u1), root));
  v128.store(row, f64x2.mul(f64x2(u2, u3), root), 16);
}

/** Factorises a tile of which `size` rows count. Going by Uᵀ D U, no pivot waits for a square root. */
function factorizeTile(row0: usize, size: i32): bool {
  const row1 = row0 + rowBytes;
  const row2 = row1 + rowBytes;
  const row3 = row2 + rowBytes;
  const d0 = load<f64>(row0),
    a01 = load<f64>(row0, 8),
    a02 = load<f64>(row0, 16),
    a03 = load<f64>(row0, 24);
  const u01 = a01 / d0,
    u02 = a02 / d0,
    u03 = a03 / d0;
  const d1 = load<f64>(row1, 8) - u01 * a01;
  const a12 = load<f64>(row1, 16) - u01 * a02;
  const a13 = load<f64>(row1, 24) - u01 * a03;
  const u12 = a12 / d1,
    u13 = a13 / d1;
  const d2 = load<f64>(row2, 16) - u02 * a02 - u12 * a12;
  const a23 = load<f64>(row2, 24) - u02 * a03 - u12 * a13;
  const u23 = a23 / d2;
  const d3 = load<f64>(row3, 24) - u03 * a03 - u13 * a13 - u23 * a23;
  storeRow(row0, d0, 1, u01, u02, u03);
  storeRow(row1, d1, 0, 1, u12, u13);
  storeRow(row2, d2, 0, 0, 1, u23);
  storeRow(row3, d3, 0, 0, 0, 1);
  return d0 > 0 && (d1 > 0 || size < 2) && (d2 > 0 || size < 3) && (d3 > 0 || size < 4);
}

export function factorize(matrix: i32, n: i32): bool {
  const zero = f64x2.splat(0);
  const step = rowBytes;
  for (let i = 0; i < n; i += 4) {
    const above = bytes(matrix + i);
    const tile = entry(above, i, 0);
    if (i > 0) multiplyTiles(tile, above, above, 4, n - i, i, SUBTRACT);
    if (!factorizeTile(tile, n - i)) return false;
    if (i + 4 < n) substitute(tile, tile + 32, n - i - 4);
    for (let at = tile - bytes(i); at < tile; at += 16) {
      v128.store(at, zero);
      v128.store(at + step, zero);
      v128.store(at + 2 * step, zero);
      v128.store(at + 3 * step, zero);
    }
  }
  return true;
}

export function solve(factor: i32, matrix: i32, n: i32, columns: i32, form: i32): void {
  for (let i = 0; i < n; i += 4) {
    const above = bytes(factor + i);
    const rows = entry(bytes(matrix), i, 0);
    const lower = form & RIGHT_LOWER;
    if (i > 0) multiplyTiles(rows, above, bytes(matrix), 4, lower ? i : columns, i, form | SUBTRACT);
    substitute(entry(above, i, 0), rows, lower ? i + 4 : columns);
  }
}

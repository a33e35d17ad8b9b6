import { addLanes, addProduct, bytes, entry, rowBytes } from './layout';

// The bits of ProductForm.
const UPPER = 1;
const LEFT_LOWER = 2;
export const RIGHT_LOWER = 4;
export const SUBTRACT = 8;

function storeFour(target: usize, low: v128, high: v128): void {
  v128.store(target, low);
  v128.store(target, high, 16);
}

function subtractFour(target: usize, low: v128, high: v128): void {
  storeFour(target, f64x2.sub(v128.load(target), low), f64x2.sub(v128.load(target, 16), high));
}

/** leftᵀ right, a tile of 4 by 4 at a time: its sums fill eight registers, and both operands are read along rows. */
export function multiplyTiles(
  out: usize,
  left: usize,
  right: usize,
  rows: i32,
  columns: i32,
  depth: i32,
  form: i32,
): void {
  const step = rowBytes;
  for (let i = 0; i < rows; i += 4) {
    for (let j = form & UPPER ? i : 0; j < columns; j += 4) {
      const first = max(form & LEFT_LOWER ? i : 0, form & RIGHT_LOWER ? j : 0);
      let a = left + <usize>first * step + bytes(i);
      let b = right + <usize>first * step + bytes(j);
      let low0 = f64x2.splat(0),
        low1 = low0,
        low2 = low0,
        low3 = low0;
      let high0 = low0,
        high1 = low0,
        high2 = low0,
        high3 = low0;
      for (let k = depth - first; k > 0; k--) {
        const low = v128.load(b);
        const high = v128.load(b, 16);
        let weight = v128.load64_splat(a);
        low0 = addProduct(low0, weight, low);
        high0 = addProduct(high0, weight, high);
        weight = v128.load64_splat(a, 8);
        low1 = addProduct(low1, weight, low);
        high1 = addProduct(high1, weight, high);
        weight = v128.load64_splat(a, 16);
        low2 = addProduct(low2, weight, low);
        high2 = addProduct(high2, weight, high);
        weight = v128.load64_splat(a, 24);
        low3 = addProduct(low3, weight, low);
        high3 = addProduct(high3, weight, high);
        a += step;
        b += step;
      }
      const tile = out + <usize>i * step + bytes(j);
      if (form & SUBTRACT) {
        subtractFour(tile, low0, high0);
        subtractFour(tile + step, low1, high1);
        subtractFour(tile + 2 * step, low2, high2);
        subtractFour(tile + 3 * step, low3, high3);
      } else {
        storeFour(tile, low0, high0);
        storeFour(tile + step, low1, high1);
        storeFour(tile + 2 * step, low2, high2);
        storeFour(tile + 3 * step, low3, high3);
      }
    }
  }
}

export function multiply(out: i32, left: i32, right: i32, rows: i32, columns: i32, depth: i32, form: i32): void {
  multiplyTiles(bytes(out), bytes(left), bytes(right), rows, columns, depth, form);
}

export function multiplyVector(out: i32, vector: i32, matrix: i32, rows: i32, columns: i32): void {
  const step = rowBytes;
  for (let j = 0; j < columns; j += 4) {
    let low = f64x2.splat(0);
    let high = low;
    let row = bytes(matrix + j);
    for (let at = bytes(vector), end = bytes(vector + rows); at < end; at += 8) {
      const weight = v128.load64_splat(at);
      low = addProduct(low, weight, v128.load(row));
      high = addProduct(high, weight, v128.load(row, 16));
      row += step;
    }
    storeFour(bytes(out + j), low, high);
  }
}

export function dotUpper(left: i32, right: i32, n: i32): f64 {
  let total: f64 = 0;
  for (let i = 0; i < n; i++) {
    let a = entry(bytes(left), i, i);
    let b = entry(bytes(right), i, i);
    let sum = f64x2.splat(0);
    let remaining = n - i;
    for (; remaining > 1; remaining -= 2, a += 16, b += 16) sum = addProduct(sum, v128.load(a), v128.load(b));
    total += addLanes(sum) + (remaining ? load<f64>(a) * load<f64>(b) : 0);
  }
  return total;
}

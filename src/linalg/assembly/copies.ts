import { addLanes, bytes, entry, rowBytes } from './layout';

function firstLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

function secondLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** With an odd size, the last block of 2 by 2 steps back to overlap the one before it. */
function lastBlock(size: i32): i32 {
  return max(size - 2, 0);
}

export function unpack(target: i32, source: i32, rows: i32, columns: i32): void {
  const step = rowBytes;
  const packedStep = bytes(columns);
  for (let i = 0; i < rows; i += 2) {
    let to = entry(bytes(target), i, 0);
    for (let from = bytes(source + i * columns), end = from + packedStep; from < end; from += 32, to += 32) {
      v128.store(to, v128.load(from));
      v128.store(to, v128.load(from, 16), 16);
      v128.store(to + step, v128.load(from + packedStep));
      v128.store(to + step, v128.load(from + packedStep, 16), 16);
    }
  }
}

export function transpose(
  target: i32,
  targetStride: i32,
  source: i32,
  sourceStride: i32,
  rows: i32,
  columns: i32,
): void {
  const targetStep = bytes(targetStride);
  const sourceStep = bytes(sourceStride);
  // The last band goes first: what it spills past the rows of a packed target, the first band then overwrites.
  for (let i = (rows - 1) & ~3; i >= 0; i -= 4) {
    let to = bytes(target + i);
    for (let from = bytes(source + i * sourceStride), end = from + bytes(columns); from < end; from += 16) {
      const row0 = v128.load(from);
      const row1 = v128.load(from + sourceStep);
      const row2 = v128.load(from + 2 * sourceStep);
      const row3 = v128.load(from + 3 * sourceStep);
      v128.store(to, firstLanes(row0, row1));
      v128.store(to, firstLanes(row2, row3), 16);
      to += targetStep;
      v128.store(to, secondLanes(row0, row1));
      v128.store(to, secondLanes(row2, row3), 16);
      to += targetStep;
    }
  }
}

export function packSymmetric(target: i32, source: i32, n: i32): void {
  const step = rowBytes;
  const packedStep = bytes(n);
  for (let column = 0; column < n; column += 2) {
    const j = min(column, lastBlock(n));
    let from = bytes(source + j);
    let above = bytes(target + j);
    let below = bytes(target + j * n);
    for (let i = 0; i < j; i += 2, from += 2 * step, above += 2 * packedStep, below += 16) {
      const top = v128.load(from);
      const bottom = v128.load(from + step);
      v128.store(above, top);
      v128.store(above + packedStep, bottom);
      v128.store(below, firstLanes(top, bottom));
      v128.store(below + packedStep, secondLanes(top, bottom));
    }
    from = entry(bytes(source), j, j);
    const top = v128.load(from);
    v128.store(bytes(target + j * n + j), top);
    v128.store(bytes(target + j * n + j + n), secondLanes(top, v128.load(from + step)));
  }
}

export function asymmetry(packed: i32, n: i32): f64 {
  const step = bytes(n);
  let sum = f64x2.splat(0);
  for (let column = 0; column < n; column += 2) {
    const j = min(column, lastBlock(n));
    let above = bytes(packed + j);
    for (let below = bytes(packed + j * n), end = below + bytes(j); below <= end; below += 16, above += 2 * step) {
      const top = v128.load(above);
      const bottom = v128.load(above + step);
      const first = f64x2.abs(f64x2.sub(v128.load(below), firstLanes(top, bottom)));
      const second = f64x2.abs(f64x2.sub(v128.load(below + step), secondLanes(top, bottom)));
      sum = f64x2.add(sum, f64x2.add(first, second));
    }
  }
  // With an odd size, no block has reached the last entry. Subtracting it from itself shows whether it is finite.
  const corner = load<f64>(bytes(packed + n * n - 1));
  return addLanes(sum) + (corner - corner);
}

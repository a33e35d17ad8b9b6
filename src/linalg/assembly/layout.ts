/** The bytes from one row of a working matrix to the next. */
export let rowBytes: usize = 0;

export function setStride(stride: i32): void {
  rowBytes = bytes(stride);
}

export function bytes(numbers: i32): usize {
  return (<usize>numbers) << 3;
}

/** The address of an entry of the working matrix at the address `matrix`. */
export function entry(matrix: usize, row: i32, column: i32): usize {
  return matrix + <usize>row * rowBytes + bytes(column);
}

/** `sum + a b`, in both lanes. */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function addLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

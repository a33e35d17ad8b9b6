import type { Kernel, Layout } from '../../../model/storage/layout.js';
import type { Emitter } from '../emitter.js';

/** So many rows stay in the processor's cache while each configuration takes its turn over them. */
const BLOCK_ROWS = 256;

/**
 * Emits, for each configuration, the weighted average of a value over the rows, followed by the sum of the weights.
 * Returns where the first lies.
 */
export function emitAverages(
  emitter: Emitter,
  layout: Layout,
  values: Int32Array,
  weights: Int32Array,
  count: number,
): number {
  const stride = layout.length + 1;
  const blocks = Array.from({ length: Math.ceil(values.length / BLOCK_ROWS) }, (_, i) =>
    [values, weights].map((column) => column.subarray(i * BLOCK_ROWS, (i + 1) * BLOCK_ROWS)),
  );
  const partials = emitter.allocate(blocks.length * count * stride);
  const parts = Array.from({ length: count }, (_, configuration) =>
    Int32Array.from(blocks, (_block, i) => partials + (i * count + configuration) * stride),
  );
  const average = (data: Float64Array, out: number, of: Int32Array, by: Int32Array, shift: number): void => {
    const total = layout.average?.(data, out, of, by, shift) as number;
    if (total === 0) data.fill(0, out, out + stride);
    data[out + layout.length] = total;
  };
  const kernel: Kernel = (data, out) => {
    blocks.forEach(([of, by], i) => {
      for (let k = 0; k < count; k++) average(data, parts[k][i], of, by, k);
    });
    for (let k = 0; k < count; k++) average(data, out + k * stride, parts[k], parts[k], layout.length);
  };
  return emitter.compute(count * stride, kernel);
}

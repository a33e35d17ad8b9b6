import { expect } from 'chai';
import type { Matrix } from 'ml-matrix';
import type { Kernel } from '../../plugins/gaussian/kernels/index.js';

export const flat = (...matrices: Matrix[]): number[] => matrices.flatMap((matrix) => matrix.to1DArray());

/** Runs a kernel with NaN around every operand, and checks that it writes its result and nothing else. */
export function runKernel(kernel: Kernel, length: number, ...operands: number[][]): number[] {
  const blocks = [Array<number>(length).fill(NaN), ...operands];
  const data = Float64Array.from([NaN, ...blocks.flatMap((block) => [...block, NaN])]);
  const before = data.slice();
  let end = 0;
  const [out, a, b, c = 0] = blocks.map((block) => (end += block.length + 1) - block.length);
  kernel(data, out, a, b, c);
  const result = [...data.subarray(out, out + length)];
  data.fill(NaN, out, out + length);
  expect(
    data.every((entry, k) => Object.is(entry, before[k])),
    'only the result is written',
  ).to.equal(true);
  return result;
}

/** Runs a kernel whose result is a vector and a matrix, which must be exactly symmetric. */
export function runForBlock(kernel: Kernel, n: number, ...operands: number[][]): number[] {
  const result = runKernel(kernel, n + n * n, ...operands);
  const matrix = result.slice(n);
  const symmetric = matrix.every((entry, k) => entry === matrix[(k % n) * n + Math.floor(k / n)]);
  expect(symmetric, 'exactly symmetric').to.equal(true);
  return result;
}

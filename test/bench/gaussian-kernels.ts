// Prints the nanoseconds that the Gaussian kernels take in one step of a smoother.
import type { Matrix } from 'ml-matrix';
import * as kernels from '../../plugins/gaussian/kernels/index.js';
import { flat } from '../gaussian-kernels/run-kernel.js';
import { RandomMatrices } from '../linalg/matrices.js';
import { shortestTimes } from './harness.js';

function timeSmootherStep(states: number, readings: number): Record<string, number> {
  const random = new RandomMatrices(1);
  const storage: number[] = [];
  const store = (...matrices: Matrix[]): number => {
    const at = storage.length;
    storage.push(...flat(...matrices));
    return at;
  };
  const block = (n: number): number => store(random.dense(n, 1), random.definite(n));
  const [out, belief, likelihood, reading] = [states, states, states, readings].map(block);
  const transition = store(random.dense(states, states));
  const sensor = store(random.dense(readings, states));
  const q = store(random.definite(states));
  const data = Float64Array.from(storage);
  const calls: [string, kernels.Kernel, number, number][] = [
    ['push state', kernels.pushThrough(states, states), transition, belief],
    ['push reading', kernels.pushThrough(readings, states), sensor, belief],
    ['pull reading', kernels.pullBack(readings, states), sensor, reading],
    ['pull state', kernels.pullBack(states, states), transition, likelihood],
    ['blur', kernels.blur(states), likelihood, q],
    ['combine', kernels.combine(states), belief, likelihood],
    ['noiseDivergence', kernels.noiseDivergence(states), likelihood, q],
  ];
  const actions = calls.map(
    ([, kernel, a, b]) =>
      () =>
        kernel(data, out, a, b, belief),
  );
  const step = (): void => {
    for (const call of calls) call[1](data, out, call[2], call[3], belief);
  };
  const times = shortestTimes([...actions, step]);
  return Object.fromEntries(times.map((time, k) => [calls[k]?.[0] ?? 'step', Math.round(time * 1e9)]));
}

const [states = 16, readings = 8] = process.argv.slice(2).map(Number);
console.table(timeSmootherStep(states, readings));

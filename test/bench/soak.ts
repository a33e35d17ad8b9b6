import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { createRng, inferOnline } from 'marginalia';
import { sampleNormal } from 'marginalia/core';
import { map, range } from 'rxjs';
import { simulateChain } from './chains.js';
import { trackerOf } from './streams.js';

const CHECKPOINTS = 10;

/** Compiled code and its feedback go on growing a little. A leak of one byte an event would be ten times this. */
const ALLOWED_GROWTH = 2 ** 20;

function liveBytes(): number {
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Whether a matrix is exactly symmetric, and elimination finds every pivot positive. It overwrites the matrix. */
function isCovariance(matrix: number[][]): boolean {
  if (!matrix.every((row, i) => row.every((entry, j) => entry === matrix[j][i]))) return false;
  for (let k = 0; k < matrix.length; k++) {
    if (!(matrix[k][k] > 0)) return false;
    for (let i = k + 1; i < matrix.length; i++) {
      for (let j = k + 1; j < matrix.length; j++) matrix[i][j] -= (matrix[i][k] * matrix[k][j]) / matrix[k][k];
    }
  }
  return true;
}

/**
 * Streams events with gaps through a filter of 4 states, checking every covariance, and the live heap at each tenth.
 * Returns a line that sums it up, and throws if a check fails.
 */
export function soak(count = 10_000_000): Promise<string> {
  const rng = createRng(1);
  const entry = () => (rng() < 0.05 ? null : 2 * sampleNormal(rng));
  const sizes: number[] = [];
  const start = performance.now();
  const results = range(0, count).pipe(
    map(() => [entry(), entry()]),
    inferOnline(trackerOf(simulateChain(4, 2, 0))),
  );
  const checked = results.forEach(({ posteriors, count: seen }) => {
    if (!isCovariance(posteriors.state.covariance())) throw new Error(`Event ${seen} left an invalid covariance.`);
    if (seen % (count / CHECKPOINTS) === 0) sizes.push(liveBytes());
  });
  return checked.then(() => {
    const megabytes = sizes.map((size) => (size / 2 ** 20).toFixed(1)).join(', ');
    if (Math.max(...sizes) - sizes[0] > ALLOWED_GROWTH) throw new Error(`The heap grew: ${megabytes} MB.`);
    const seconds = ((performance.now() - start) / 1000).toFixed(0);
    return `${count} events in ${seconds} s, every covariance symmetric and positive definite. Heap: ${megabytes} MB.`;
  });
}

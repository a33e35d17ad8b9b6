import type { Kernel, TableKernels } from 'marginalia/core';
import { logTableKernels } from './table.js';

/** A sum of weights below this may have lost terms to underflow, so it is done again in logs. */
const TINY = 1e-250;

/**
 * Sum-product on a table from one variable to another, which is what chains are made of. The table goes on with its
 * weights as plain numbers, divided by the largest, and then the log of that, so a message is a matrix product.
 */
export function transitionKernels(from: number, to: number): TableKernels {
  const count = from * to;
  const inLogs = logTableKernels([from, to], true);
  const weights = new Float64Array(to);

  /** Fills `weights` from a likelihood, divided by the largest, and returns the log of that. */
  const exponentiate = (data: Float64Array, likelihood: number): number => {
    let largest = data[likelihood];
    for (let j = 1; j < to; j++) if (data[likelihood + j] > largest) largest = data[likelihood + j];
    for (let j = 0; j < to; j++) weights[j] = Math.exp(data[likelihood + j] - largest);
    return largest;
  };

  const prepare: Kernel = (data, table) => {
    let largest = -Infinity;
    for (let i = 0; i < count; i++) largest = Math.max(largest, data[table + i]);
    for (let i = 0; i < count; i++) data[table + count + i] = Math.exp(data[table + i] - largest);
    data[table + 2 * count] = largest;
  };

  const forward: Kernel = (data, out, table, belief) => {
    let total = 0;
    for (let j = 0; j < to; j++) {
      let sum = 0;
      for (let i = 0; i < from; i++) sum += data[belief + i] * data[table + count + i * to + j];
      if (!(sum > TINY)) return inLogs.messages[1](data, out, table, belief, 0, 0);
      total += data[out + j] = sum;
    }
    for (let j = 0; j < to; j++) data[out + to + j] = Math.log((data[out + j] /= total));
    data[out + 2 * to] = data[belief + 2 * from] + data[table + 2 * count] + Math.log(total);
  };

  const backward: Kernel = (data, out, table, likelihood) => {
    const largest = exponentiate(data, likelihood);
    for (let i = 0; i < from; i++) {
      let sum = 0;
      for (let j = 0; j < to; j++) sum += data[table + count + i * to + j] * weights[j];
      if (!(sum > TINY)) return inLogs.messages[0](data, out, table, likelihood, 0, 0);
      data[out + i] = Math.log(sum);
    }
    data[out + from] = data[likelihood + to] + largest + data[table + 2 * count];
  };

  const joint: Kernel = (data, out, table, belief, likelihood) => {
    exponentiate(data, likelihood);
    let total = 0;
    for (let i = 0, at = 0; i < from; i++) {
      for (let j = 0; j < to; j++, at++)
        total += data[out + at] = data[belief + i] * data[table + count + at] * weights[j];
    }
    if (!(total > TINY)) return inLogs.joint(data, out, table, belief, likelihood, 0);
    for (let at = 0; at < count; at++) data[out + at] /= total;
  };

  return { length: 2 * count + 1, prepare, messages: [backward, forward], joint };
}

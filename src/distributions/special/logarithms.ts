import { checkNumber, refuseValue } from '../../errors/index.js';

const SMALLEST_CLAMPED = 1e-12;

/**
 * log Σ exp(values[i]), without overflow or underflow. It is `-Infinity` for no values.
 * @group Special functions
 */
export function logSumExp(values: ArrayLike<number>): number {
  if (typeof values?.length !== 'number') refuseValue('The argument of logSumExp', 'an array of numbers', values);
  let largest = -Infinity;
  let position = -1;
  for (let i = 0; i < values.length; i++) {
    if (checkNumber(values[i], 'Each entry given to logSumExp') > largest) largest = values[(position = i)];
  }
  if (!Number.isFinite(largest)) return largest;
  let rest = 0;
  for (let i = 0; i < values.length; i++) if (i !== position) rest += Math.exp(values[i] - largest);
  return largest + Math.log1p(rest);
}

/**
 * The logarithm of x, or of 1e-12 if x is smaller, so that zero gives a finite result.
 * @group Special functions
 */
export function clampLog(x: number): number {
  return Math.log(Math.max(checkNumber(x, 'The argument of clampLog'), SMALLEST_CLAMPED));
}

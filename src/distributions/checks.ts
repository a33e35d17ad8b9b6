import { InvalidInputError, refuseValue } from '../errors/index.js';
import { toVector } from '../linalg/index.js';

/** How far from one the sum of probabilities may be, which admits single-precision input. */
const SUM_TOLERANCE = 1e-6;

/** A sum this close to one is left alone, so that normalising twice changes no bit. */
const ROUNDING = 1e-13;

/**
 * Returns `value` if it is a number other than NaN. It may be infinite.
 * @group Input checks
 */
export function checkNumber(value: unknown, name: string): number {
  return typeof value === 'number' && !Number.isNaN(value) ? value : refuseValue(name, 'a number', value);
}

/**
 * Returns `value` if it is a number from 0 to 1.
 * @group Input checks
 */
export function checkProbability(value: unknown, name: string): number {
  return typeof value === 'number' && value >= 0 && value <= 1 ? value : refuseValue(name, 'between 0 and 1', value);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function toWeights(value: unknown, name: string, length?: number): number[] {
  const weights = toVector(value, name, length);
  const negative = weights.findIndex((weight) => weight < 0);
  return negative < 0 ? weights : refuseValue(`${name}[${negative}]`, 'zero or positive', weights[negative]);
}

function rescale(weights: number[], name: string): number[] {
  if (Math.abs(sum(weights) - 1) <= ROUNDING + weights.length * Number.EPSILON) return weights;
  const largest = weights.reduce((most, weight) => Math.max(most, weight));
  if (largest === 0) throw new InvalidInputError(`${name} must not all be zero.`);
  // Dividing by the largest first keeps the sum from overflowing.
  const relative = weights.map((weight) => weight / largest);
  const total = sum(relative);
  return relative.map((weight) => weight / total);
}

/** Copies weights of any scale, and makes them sum to one. */
export function normalizeWeights(value: unknown, name: string, length?: number): number[] {
  return rescale(toWeights(value, name, length), name);
}

/**
 * Copies a vector of probabilities. A sum within 1e-6 of one is corrected, and any other is refused.
 * @param length The length required, if any.
 * @group Input checks
 */
export function toProbabilities(value: unknown, name: string, length?: number): number[] {
  const weights = toWeights(value, name, length);
  const total = sum(weights);
  if (Math.abs(total - 1) <= SUM_TOLERANCE) return rescale(weights, name);
  throw new InvalidInputError(`${name} must sum to 1, but sums to ${total}.`);
}

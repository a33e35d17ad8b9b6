import { formatValue } from '../composite/index.js';
import { MarginaliaError } from '../errors/index.js';
import type { Class } from '../registry/index.js';

/**
 * One check of a conformance suite. Hand each to your test runner.
 *
 * @example
 * ```ts
 * for (const { name, run } of domainConformance(new Annulus(1, 2))) it(name, run);
 * ```
 * @group Testing
 */
export interface ConformanceCase {
  /** What is checked. */
  readonly name: string;
  /** Returns if the check passes, and throws otherwise. */
  readonly run: () => void;
}

/**
 * What a conformance case throws when the class under test breaks its contract.
 * @group Testing
 */
export class ConformanceError extends MarginaliaError {
  override readonly name: string = 'ConformanceError';
}

/** Fails with `message` unless `condition` holds. Pass a function where the message is costly to build. */
export function assertThat(condition: unknown, message: string | (() => string)): asserts condition {
  if (!condition) throw new ConformanceError(typeof message === 'string' ? message : message());
}

/** Compares numbers, or nested arrays of them, to within `tolerance * max(1, |expected|)`. NaN is close to nothing. */
export function isClose(actual: unknown, expected: unknown, tolerance: number): boolean {
  if (Array.isArray(expected)) {
    const sameLength = Array.isArray(actual) && actual.length === expected.length;
    return sameLength && expected.every((entry, position) => isClose(actual[position], entry, tolerance));
  }
  if (actual === expected) return true;
  if (typeof actual !== 'number' || typeof expected !== 'number' || !Number.isFinite(expected)) return false;
  return Math.abs(actual - expected) <= tolerance * Math.max(1, Math.abs(expected));
}

/** Fails unless {@link isClose} holds. `what` names the quantity. */
export function assertClose(actual: unknown, expected: unknown, tolerance: number, what: string): void {
  assertThat(
    isClose(actual, expected, tolerance),
    () => `${what} is ${formatValue(actual)}, but should be ${formatValue(expected)}.`,
  );
}

/** Fails unless `action` throws an instance of `expected`. `what` names the action. */
export function assertThrows(action: () => unknown, expected: Class<Error>, what: string): void {
  try {
    action();
  } catch (error) {
    return assertThat(error instanceof expected, `${what} should throw ${expected.name}, but threw ${String(error)}`);
  }
  throw new ConformanceError(`${what} should throw ${expected.name}, but returned.`);
}

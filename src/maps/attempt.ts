import { InvalidInputError, NotComputableError } from '../errors/index.js';

/** The result of `compute`, or undefined if it cannot be computed. */
export function attempt<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof NotComputableError) return undefined;
    throw error;
  }
}

/** Like {@link attempt}, for evaluating at a point that may also be of the wrong kind. */
export function whereDefined<T>(evaluate: () => T): T | undefined {
  try {
    return attempt(evaluate);
  } catch (error) {
    if (error instanceof InvalidInputError) return undefined;
    throw error;
  }
}

import { formatValue } from '../composite/index.js';
import { InvalidInputError, NotComputableError } from '../errors/index.js';
import { transpose } from '../linalg/arrays.js';

type VectorFunction = (x: readonly number[]) => readonly number[];

/** Each step is the one before over this. It is no whole number, so the steps cannot all span whole periods. */
const SHRINK = 2.3;
const MOST_STEPS = 70;
const HIGHEST_ORDER = 6;
/** An estimate with this relative error ends the search. */
const EXCELLENT = 1e-11;
/** An estimate with a larger relative error than this is refused. */
const ACCEPTABLE = 1e-5;

/** The derivative of one output, by Richardson extrapolation of central differences with shrinking steps. */
class Extrapolation {
  best = NaN;
  settled = false;
  private error = Infinity;
  private acceptable = false;
  private row: number[] = [];

  restart(): void {
    this.row = [];
  }

  /** @param noise The rounding error of `difference`, which grows as the step shrinks. */
  add(difference: number, noise: number): void {
    if (this.settled) return;
    const row = [difference];
    for (let order = 1; order <= Math.min(this.row.length, HIGHEST_ORDER); order++) {
      const change = row[order - 1] - this.row[order - 1];
      row.push(row[order - 1] + change / (SHRINK ** (2 * order) - 1));
      const error = Math.max(Math.abs(change), noise);
      const acceptable = error <= Math.max(ACCEPTABLE * Math.abs(row[order]), 4 * noise);
      if (acceptable && error < this.error) [this.best, this.error, this.acceptable] = [row[order], error, true];
    }
    this.row = row;
    this.settled = this.acceptable && this.error <= Math.max(EXCELLENT * Math.abs(this.best), 2 * noise);
  }
}

/** The value of `f`, or undefined where a probe has left the set on which it is defined. */
function probe(f: VectorFunction, x: readonly number[]): readonly number[] | undefined {
  try {
    return f(x);
  } catch (error) {
    if (error instanceof NotComputableError || error instanceof InvalidInputError) return undefined;
    throw error;
  }
}

function partialDerivatives(f: VectorFunction, x: readonly number[], along: number, outputs: number): number[] {
  const estimates = Array.from({ length: outputs }, () => new Extrapolation());
  let step = 0.01 * Math.max(Math.abs(x[along]), 1);
  for (let count = 0; count < MOST_STEPS && !estimates.every(({ settled }) => settled); count++, step /= SHRINK) {
    const [above, below] = [x[along] + step, x[along] - step];
    if (step < 64 * Number.EPSILON * Math.abs(x[along])) break;
    const [high, low] = [probe(f, x.with(along, above)), probe(f, x.with(along, below))];
    estimates.forEach((estimate, i) => {
      if (!high || !low) return estimate.restart();
      const noise = (Number.EPSILON * (Math.abs(high[i]) + Math.abs(low[i]))) / (above - below);
      estimate.add((high[i] - low[i]) / (above - below), noise);
    });
  }
  return estimates.map(({ best }) => best);
}

/** The Jacobian matrix of `f` at `x`, typically to ten digits. `owner` is named if there is none. */
export function numericalJacobian(f: VectorFunction, x: readonly number[], owner: unknown): number[][] {
  const outputs = f(x).length;
  const columns = x.map((_, along) => partialDerivatives(f, x, along, outputs));
  if (columns.every((column) => column.every(Number.isFinite))) return transpose(columns);
  throw new NotComputableError(
    `The finite differences of ${String(owner)} do not settle at ${formatValue(x.length > 1 ? x : x[0])}. ` +
      'It may not be differentiable there; if it is, supply its Jacobian.',
  );
}

import { formatValue } from '../composite/index.js';
import { NotComputableError } from '../errors/index.js';
import { transpose } from '../linalg/arrays.js';
import { whereDefined } from './attempt.js';

type VectorFunction = (x: readonly number[]) => readonly number[];

/** Each step is the one before over this. It is no whole number, so the steps cannot all span whole periods. */
const SHRINK = 2.3;
const MOST_STEPS = 90;
const HIGHEST_ORDER = 6;
/** An estimate with this relative error ends the search. */
const EXCELLENT = 1e-11;
/** An estimate with a larger relative error than this is not used. */
const ACCEPTABLE = 1e-6;

/** The derivative of one output, by Richardson extrapolation of central differences with shrinking steps. */
class Extrapolation {
  settled = false;
  private best = NaN;
  private error = Infinity;
  private row: number[] = [];
  private bend = 0;
  private firstSlope = NaN;
  private slope = NaN;

  constructor(private readonly middle: number) {}

  restart(): void {
    this.row = [];
  }

  add(low: number, high: number, width: number): void {
    if (this.settled) return;
    const noise = (Number.EPSILON * (Math.abs(high) + Math.abs(low))) / width;
    this.slope = (Math.abs(high - this.middle) + Math.abs(low - this.middle)) / width;
    this.firstSlope ||= this.slope;
    const tolerance = ACCEPTABLE * this.slope + 4 * noise;

    // The one-sided slopes of a smooth function close in on each other. At a kink, or across a narrow peak, they do not.
    const bend = Math.abs(high + low - 2 * this.middle) / width;
    const smooth = bend <= tolerance || bend * Math.sqrt(SHRINK) <= this.bend;
    this.bend = bend;

    const row = [(high - low) / width];
    let [estimate, error] = [NaN, Infinity];
    for (let order = 1; order <= Math.min(this.row.length, HIGHEST_ORDER); order++) {
      const change = row[order - 1] - this.row[order - 1];
      row.push(row[order - 1] + change / (SHRINK ** (2 * order) - 1));
      if (Math.abs(change) < error) [estimate, error] = [row[order], Math.abs(change)];
    }
    this.row = row;
    if (error >= this.error) {
      // Rounding has taken over, and smaller steps would only be worse.
      this.settled = this.error < Infinity;
    } else if (smooth && error <= tolerance) {
      [this.best, this.error] = [estimate, error];
      this.settled = error <= EXCELLENT * this.slope + 2 * noise;
    }
  }

  /** The estimate, or NaN. Slopes that vanish with the step mean zero, although no digit of theirs settles. */
  result(): number {
    return Number.isNaN(this.best) && this.slope <= EXCELLENT * this.firstSlope ? 0 : this.best;
  }
}

function partialDerivatives(f: VectorFunction, x: readonly number[], along: number, at: readonly number[]): number[] {
  const estimates = at.map((value) => new Extrapolation(value));
  const size = Math.abs(x[along]);
  let step = 0.01 * Math.max(size, 1);
  for (let count = 0; count < MOST_STEPS && step > 64 * Number.EPSILON * size; count++, step /= SHRINK) {
    // Subtracting again gives a step that is exact on both sides.
    const exactStep = size + step - size;
    const [low, high] = [-exactStep, exactStep].map((shift) => whereDefined(() => f(x.with(along, x[along] + shift))));
    estimates.forEach((estimate, i) =>
      low && high ? estimate.add(low[i], high[i], 2 * exactStep) : estimate.restart(),
    );
    if (estimates.every(({ settled }) => settled)) break;
    // A function that is undefined this far from a tiny x varies on the scale of x.
    if (!(low && high) && size > 0) step = Math.min(step, size);
  }
  return estimates.map((estimate) => estimate.result());
}

/** The Jacobian matrix of `f` at `x`, typically to ten digits. `owner` is named if there is none. */
export function numericalJacobian(f: VectorFunction, x: readonly number[], owner: unknown): number[][] {
  const value = f(x);
  const columns = x.map((_, along) => partialDerivatives(f, x, along, value));
  if (columns.every((column) => column.every(Number.isFinite))) return transpose(columns);
  throw new NotComputableError(
    `The finite differences of ${String(owner)} do not settle at ${formatValue(x.length > 1 ? x : x[0])}. ` +
      'It may not be differentiable there; if it is, supply its Jacobian.',
  );
}

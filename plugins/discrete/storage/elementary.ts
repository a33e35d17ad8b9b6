// Finite messages spend most of their time in exp and log. These versions, good to a few units in the last place,
// are inlined where Math.exp and Math.log are calls.

const STEPS = 128;
/** log 2 / STEPS in two parts, the first so short that its multiples are exact. */
const [STEP_HIGH, STEP_LOW] = [Math.fround(Math.LN2) / STEPS, -1.904654299957768e-9 / STEPS];
const tabulate = (length: number, f: (i: number) => number): Float64Array =>
  Float64Array.from({ length }, (_, i) => f(i));
/** One over the power of two that each biased exponent stands for. */
const scalings = tabulate(2047, (i) => 2 ** (1023 - i));
const fractions = tabulate(STEPS, (i) => 2 ** (-i / STEPS));
const [logs, inverses] = [
  tabulate(STEPS + 1, (i) => Math.log1p(i / STEPS)),
  tabulate(STEPS + 1, (i) => 1 / (1 + i / STEPS)),
];

/** eˣ for x ≤ 0, or NaN. A result below 1e-304 is taken as zero, since subnormal numbers are slow. */
export function expOfNegative(x: number): number {
  if (x < -700) return 0;
  const steps = (0.5 - x * (STEPS / Math.LN2)) | 0;
  const r = x + steps * STEP_HIGH + steps * STEP_LOW;
  const power = scalings[1023 + (steps >> 7)] * fractions[steps & 127];
  const square = r * r;
  return power + power * (r + square * (1 / 2 + r * (1 / 6) + square * (1 / 24 + r * (1 / 120))));
}

const number = new Float64Array([1]);
const words = new Int32Array(number.buffer);
/** Which word holds the exponent. */
const HIGH = words[0] === 0 ? 1 : 0;

/** log x for a normal positive x, with an error that is small against max(1, |log x|). */
export function logOfPositive(x: number): number {
  number[0] = x;
  const high = words[HIGH];
  const step = (((high >> 12) & 255) + 1) >> 1;
  const exponent = (high >> 20) - 1023;
  const r = (x * scalings[high >> 20] - (1 + step / STEPS)) * inverses[step];
  return (
    exponent * Math.LN2 + logs[step] + r * (1 - r * (1 / 2 - r * (1 / 3 - r * (1 / 4 - r * (1 / 5 - r * (1 / 6))))))
  );
}

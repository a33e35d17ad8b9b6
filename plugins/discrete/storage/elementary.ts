// Finite messages spend most of their time in exp and log. Versions from these tables are inlined where Math.exp and
// Math.log are calls. The generator writes exp.

export const STEPS = 128;
const tabulate = (length: number, f: (i: number) => number): Float64Array =>
  Float64Array.from({ length }, (_, i) => f(i));
/** One over the power of two that each biased exponent stands for. */
const scalings = tabulate(2047, (i) => 2 ** (1023 - i));
/** The table of exp(−i) goes on with zeros, so that the test for its end is a branch that is seldom taken. */
export const LAST_WHOLE = 4096;
export const wholes = tabulate(LAST_WHOLE + 1, (i) => (i <= 700 ? Math.exp(-i) : 0));
export const fractions = tabulate(STEPS, (i) => Math.exp(-i / STEPS));
const [logs, inverses] = [
  tabulate(STEPS + 1, (i) => Math.log1p(i / STEPS)),
  tabulate(STEPS + 1, (i) => 1 / (1 + i / STEPS)),
];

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

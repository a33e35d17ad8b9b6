// Writes generated/unrolled.ts: kernels for few categories, in which every weight is a local variable.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

const [FEWEST, MOST] = [2, 8];

const upTo = (count) => [...Array(count).keys()];

/** Truncating the index spares the engine a check for overflow. */
const at = (base, shift) => `data[(${base} + ${shift}) | 0]`;

/**
 * Sets `result` to eˣ for x ≤ 0, from a table of powers of two and a series, to a few units in the last place. A result
 * below 1e-304 is taken as zero, since subnormal numbers are slow. An engine would not inline so many calls.
 */
const exponential = (result, x) => [
  `let ${result} = 0;`,
  `if (!(${x} < -700)) {`,
  `const steps = (0.5 - ${x} * (STEPS / Math.LN2)) | 0;`,
  `const r = ${x} + steps * STEP_HIGH + steps * STEP_LOW, square = r * r;`,
  'const power = scalings[(1023 + (steps >> 7)) | 0] * fractions[steps & 127];',
  `${result} = power + power * (r + square * (1 / 2 + r * (1 / 6) + square * (1 / 24 + r * (1 / 120))));`,
  '}',
];

/** Sets `largest`, subtracts it from each x, and sets each p to the exponential of that. NaN spreads to a p. */
const exponentials = (k) => [
  'let largest = x0;',
  ...upTo(k - 1).map((i) => `if (x${i + 1} > largest) largest = x${i + 1};`),
  ...upTo(k).flatMap((i) => [`x${i} -= largest;`, ...exponential(`p${i}`, `x${i}`)]),
];

const total = (k) =>
  upTo(k)
    .map((i) => `p${i}`)
    .join(' + ');

/** The normalised product of a belief and a likelihood. It gives up unless the largest log weight is finite. */
const product = (k) => [
  '(data, out, belief, likelihood) => {',
  ...upTo(k).map((i) => `let x${i} = ${at('belief', k + i)} + ${at('likelihood', i)};`),
  ...exponentials(k),
  `const total = ${total(k)};`,
  'if (!(total >= 1)) return false;',
  'const share = 1 / total, logTotal = logOfPositive(total);',
  ...upTo(k).map((i) => `${at('out', i)} = p${i} * share;`),
  ...upTo(k).map((i) => `${at('out', k + i)} = x${i} - logTotal;`),
  `${at('out', 2 * k)} = ${at('belief', 2 * k)} + ${at('likelihood', k)} + largest + logTotal;`,
  'return true;',
  '}',
];

/** A literal is the quickest array to allocate, and the cheapest to keep. */
const reader = (k) => [`(data, belief) => [${upTo(k).map((i) => at('belief', i))}]`];

function table(name, type, write) {
  const entries = upTo(MOST + 1)
    .slice(FEWEST)
    .flatMap((k) => [`${k}:`, ...write(k), ',']);
  return [`export const ${name}: Partial<Record<number, ${type}>> = {`, ...entries, '};'];
}

const text = [
  '// Written by `npm run generate` from ../generator.mjs.',
  "import { fractions, logOfPositive, scalings, STEP_HIGH, STEP_LOW, STEPS } from '../elementary.js';",
  'export function expOfNegative(x: number): number {',
  ...exponential('result', 'x'),
  'return result;',
  '}',
  ...table('products', '(data: Float64Array, out: number, belief: number, likelihood: number) => boolean', product),
  ...table('probabilityReaders', '(data: ArrayLike<number>, belief: number) => number[]', reader),
  '',
].join('\n');

const path = new URL('generated/unrolled.ts', import.meta.url);
if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
  mkdirSync(new URL('.', path), { recursive: true });
  writeFileSync(path, text);
}

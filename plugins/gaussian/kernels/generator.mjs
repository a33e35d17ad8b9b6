// Writes generated/unrolled.ts: kernels for small sizes, in which every matrix entry is a local variable.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';

/** The code grows as the cube of the size, and every browser bundle carries it. */
const LARGEST = 4;

const upTo = (count) => [...Array(count).keys()];
const sum = (count, term) => upTo(count).map(term).join(' + ');
const pairs = (n) =>
  upTo(n).flatMap((i) =>
    upTo(n)
      .slice(i)
      .map((j) => [i, j]),
  );
const entry = (name, i, j) => `${name}${Math.min(i, j)}${Math.max(i, j)}`;
const loadVector = (n, name) => upTo(n).map((i) => `let ${name}${i} = data[${name} + ${i}];`);
const loadSymmetric = (n, name) => pairs(n).map(([i, j]) => `let ${name}${i}${j} = data[${name} + ${i * n + j}];`);

/** Takes the term d uuᵀ with u[k] = 1 out of T, and applies it to S and x by the Sherman-Morrison formula. */
function rankOneStep(n, k) {
  const later = upTo(n).slice(k + 1);
  const along = (term) => [term(k), ...later.map((j) => `u${j} * ${term(j)}`)].join(' + ');
  return [
    `if (${[k, ...later].map((j) => `t${k}${j} !== 0`).join(' || ')}) {`,
    `const d = t${k}${k} || data[t + ${k * n + k}] * Number.EPSILON;`,
    ...later.map((j) => `const u${j} = t${k}${j} / d;`),
    ...pairs(n)
      .filter(([i]) => i > k)
      .map(([i, j]) => `t${i}${j} -= u${i} * t${k}${j};`),
    `load += Math.abs(d) * (${[`size${k}`, ...later.map((j) => `u${j} * u${j} * size${j}`)].join(' + ')});`,
    ...upTo(n).map((i) => `const h${i} = ${along((j) => entry('s', i, j))};`),
    `const gain = 1 + d * (${along((j) => `h${j}`)});`,
    'if (!(gain > 0)) return false;',
    'det *= gain;',
    'const weight = d / gain;',
    `const seen = ${along((j) => `x${j}`)};`,
    ...upTo(n).map((i) => `const g${i} = weight * h${i}; x${i} -= g${i} * seen;`),
    ...pairs(n).map(([i, j]) => `s${i}${j} -= g${i} * h${j};`),
    '}',
  ];
}

/** See `Shrink` in small.ts. The load is Σ |S[i][i] T[i][i]|, and more if splitting T makes its entries grow. */
function shrink(n) {
  const targets = (i, j) => [...new Set([i * n + j, j * n + i])].map((k) => `out[at + ${n + k}] = `).join('');
  return [
    '(data, x, s, t, out, at) => {',
    ...[...loadVector(n, 'x'), ...loadSymmetric(n, 's'), ...loadSymmetric(n, 't')],
    ...upTo(n).map((i) => `const size${i} = Math.abs(s${i}${i});`),
    'let load = 0, det = 1;',
    ...upTo(n).flatMap((k) => rankOneStep(n, k)),
    'if (!(load <= MODERATE_GAIN)) return false;',
    ...upTo(n).map((i) => `out[at + ${i}] = x${i};`),
    ...pairs(n).map(([i, j]) => `${targets(i, j)}s${i}${j};`),
    'lastDeterminant[0] = det;',
    'return true;',
    '},',
  ];
}

/** Overwrites the mean at `out` with m + V'(ξ − Wm), where V' follows it. */
function meanUpdate(n) {
  const rowTimes = (block, i, name) => sum(n, (j) => `data[${block} + ${n + i * n + j}] * ${name}${j}`);
  return [
    '(data, out, m, xi) => {',
    ...loadVector(n, 'm'),
    ...upTo(n).map((i) => `const r${i} = data[xi + ${i}] - (${rowTimes('xi', i, 'm')});`),
    ...upTo(n).map((i) => `data[out + ${i}] = m${i} + (${rowTimes('out', i, 'r')});`),
    '},',
  ];
}

/** See `Layout` in congruence.ts. The n inputs are unrolled, and the outputs, however many, are looped over. */
function congruence(n) {
  const weight = (row, k) => `data[${row} + ${k} * inputStride]`;
  return [
    '({ outputs, outputStride, inputStride }) => (data, out, matrix, x) => {',
    `const s = x + ${n};`,
    ...[...loadVector(n, 'x'), ...loadSymmetric(n, 's')],
    'for (let i = 0, row = matrix; i < outputs; i++, row += outputStride) {',
    ...upTo(n).map((k) => `const b${k} = ${weight('row', k)};`),
    ...upTo(n).map((j) => `const p${j} = ${sum(n, (k) => `b${k} * ${entry('s', j, k)}`)};`),
    `data[out + i] = ${sum(n, (k) => `b${k} * x${k}`)};`,
    'let below = out + outputs + i * outputs;',
    'for (let other = matrix, above = out + outputs + i; above < below; other += outputStride, above += outputs) {',
    `data[above] = data[below++] = ${sum(n, (k) => `p${k} * ${weight('other', k)}`)};`,
    '}',
    `data[below] = ${sum(n, (k) => `p${k} * b${k}`)};`,
    '}',
    '},',
  ];
}

function table(name, type, smallest, write) {
  const sizes = upTo(LARGEST + 1).slice(smallest);
  return [`export const ${name}: Record<number, ${type}> = {`, ...sizes.flatMap((n) => [`${n}:`, ...write(n)]), '};'];
}

const text = [
  '// Written by `npm run generate` from ../generator.mjs.',
  "import type { Layout } from '../congruence.js';",
  "import { MODERATE_GAIN, type Kernel } from '../kernel.js';",
  "import type { Shrink } from '../small.js';",
  'export const lastDeterminant = new Float64Array(1);',
  ...table('shrinks', 'Shrink', 3, shrink),
  ...table('meanUpdates', 'Kernel', 3, meanUpdate),
  ...table('congruences', '(layout: Layout) => Kernel', 1, congruence),
  '',
].join('\n');

const path = new URL('generated/unrolled.ts', import.meta.url);
if (!existsSync(path) || readFileSync(path, 'utf8') !== text) {
  mkdirSync(new URL('.', path), { recursive: true });
  writeFileSync(path, text);
}

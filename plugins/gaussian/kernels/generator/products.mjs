// The product of a belief and a likelihood, and its divergence from the belief.
import { at, entry, loadSymmetric, loadVector, pairs, store, sum, upTo } from './code.mjs';

/**
 * Takes the term d uuᵀ with u[k] = 1 out of T, and applies it to S, and to x if there is one, by the Sherman-Morrison
 * formula. Once the rank of T is used up, what is left of a row is rounding, and is skipped.
 */
function rankOneStep(n, k, hasVector) {
  const later = upTo(n).slice(k + 1);
  const along = (term) => [term(k), ...later.map((j) => `u${j} * ${term(j)}`)].join(' + ');
  const matters = [
    `Math.abs(t${k}${k}) > least${k}`,
    ...later.map((j) => `t${k}${j} * t${k}${j} > least${k} * least${j}`),
  ];
  return [
    `if (${matters.join(' || ')}) {`,
    `const d = t${k}${k} || least${k};`,
    ...later.map((j) => `const u${j} = t${k}${j} / d;`),
    ...pairs(n)
      .filter(([i]) => i > k)
      .map(([i, j]) => `t${i}${j} -= u${i} * t${k}${j};`),
    `load += Math.abs(d) * (${[`size${k}`, ...later.map((j) => `u${j} * u${j} * size${j}`)].join(' + ')});`,
    ...upTo(n).map((i) => `const h${i} = ${along((j) => entry('s', i, j))};`),
    `const gain = 1 + d * (${along((j) => `h${j}`)});`,
    'if (!(gain > 0)) return false;',
    'const weight = d / gain;',
    ...upTo(n).map((i) => `const g${i} = weight * h${i};`),
    ...pairs(n).map(([i, j]) => `s${i}${j} -= g${i} * h${j};`),
    ...(hasVector
      ? ['det *= gain;', `const seen = ${along((j) => `x${j}`)};`, ...upTo(n).map((i) => `x${i} -= g${i} * seen;`)]
      : []),
    '}',
  ];
}

/** The load is Σ |S[i][i] T[i][i]|, and more if splitting T makes its entries grow. NaN anywhere in T shows in it. */
function shrinking(n, hasVector) {
  return [
    ...upTo(n).map((i) => `const size${i} = Math.abs(s${i}${i}), least${i} = ROUNDING * Math.abs(t${i}${i});`),
    `let load = 0 * (${pairs(n)
      .map(([i, j]) => `t${i}${j}`)
      .join(' + ')});`,
    ...upTo(n).flatMap((k) => rankOneStep(n, k, hasVector)),
    'if (!(load <= MODERATE_GAIN)) return false;',
  ];
}

/** See `Shrink` in small.ts. */
export function shrink(n) {
  return [
    '(data, x, s, t, out, at) => {',
    ...[...loadVector(n, 'x'), ...loadSymmetric(n, 's'), ...loadSymmetric(n, 't')],
    'let det = 1;',
    ...shrinking(n, true),
    ...store(
      n,
      (i) => `x${i}`,
      (i, j) => `s${i}${j}`,
      'at',
      'out',
    ),
    'lastDeterminant[0] = det;',
    'return true;',
    '}',
  ];
}

/** V' = (I + VW)⁻¹V and m' = m + V'(ξ − Wm). */
export function product(n) {
  const times = (matrix, i, vector) => sum(n, (j) => `${entry(matrix, i, j)} * ${vector}${j}`);
  return [
    '(data, out, m, xi) => {',
    ...[...loadVector(n, 'm'), ...loadSymmetric(n, 's', 'm', n), ...loadSymmetric(n, 't', 'xi', n)],
    ...upTo(n).map((i) => `const r${i} = ${at('xi', i)} - (${times('t', i, 'm')});`),
    ...shrinking(n, false),
    ...store(
      n,
      (i) => `m${i} + (${times('s', i, 'r')})`,
      (i, j) => `s${i}${j}`,
    ),
    'return true;',
    '}',
  ];
}

/** Leaves the pivots of L D Lᵀ on the diagonal, and L[j][k] in `{name}l{k}{j}`. A pivot that lost many digits gives up. */
function factorize(n, name) {
  return [
    ...upTo(n).map((k) => `const ${name}least${k} = ${name}${k}${k} / MODERATE_GAIN;`),
    ...upTo(n).flatMap((k) => [
      `if (!(${name}${k}${k} > ${name}least${k})) return false;`,
      ...upTo(n)
        .slice(k + 1)
        .map((j) => `const ${name}l${k}${j} = ${name}${k}${j} / ${name}${k}${k};`),
      ...pairs(n)
        .filter(([i]) => i > k)
        .map(([i, j]) => `${name}${i}${j} -= ${name}l${k}${i} * ${name}${k}${j};`),
    ]),
  ];
}

/**
 * KL([q, P] ‖ [m, V]). With V = L D Lᵀ and P = K E Kᵀ, it is half of |L⁻¹(q − m)|² + |L⁻¹K E^½|², both weighted by D⁻¹,
 * less n + log det E/D.
 */
export function divergence(n) {
  const less = (terms) => terms.map((term) => ` - ${term}`).join('');
  const solved = (k, i) =>
    `const c${k}${i} = pl${k}${i} - vl${k}${i}${less(
      upTo(i)
        .slice(k + 1)
        .map((j) => `vl${j}${i} * c${k}${j}`),
    )};`;
  const spread = (i) => [`z${i} * z${i}`, ...upTo(i).map((k) => `c${k}${i} * c${k}${i} * p${k}${k}`)].join(' + ');
  return [
    '(data, out, m, q) => {',
    ...[...loadSymmetric(n, 'v', 'm', n), ...loadSymmetric(n, 'p', 'q', n), ...factorize(n, 'v'), ...factorize(n, 'p')],
    ...upTo(n).map(
      (i) => `const z${i} = ${at('q', i)} - ${at('m', i)}${less(upTo(i).map((j) => `vl${j}${i} * z${j}`))};`,
    ),
    ...pairs(n)
      .filter(([k, i]) => k < i)
      .map(([k, i]) => solved(k, i)),
    ...upTo(n).map((i) => `const w${i} = 1 / v${i}${i}, e${i} = p${i}${i} * w${i};`),
    `const det = ${upTo(n)
      .map((i) => `e${i}`)
      .join(' * ')};`,
    `const twice = ${sum(n, (i) => `(e${i} - 1 + (${spread(i)}) * w${i})`)} - Math.log(det);`,
    'data[out] = twice / 2;',
    'return det > SMALLEST_RATIO && twice < Infinity;',
    '}',
  ];
}

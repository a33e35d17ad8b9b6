// Pieces of the kernels' text. A vector or a matrix is a set of local variables, such as x0 and s01.

export const upTo = (count) => [...Array(count).keys()];
export const sum = (count, term) => upTo(count).map(term).join(' + ');

/** The entries on and above the diagonal. */
export const pairs = (n) =>
  upTo(n).flatMap((i) =>
    upTo(n)
      .slice(i)
      .map((j) => [i, j]),
  );

export const entry = (name, i, j) => `${name}${Math.min(i, j)}${Math.max(i, j)}`;

/** Truncating the index spares the engine a check for overflow. */
export const at = (base, shift, array = 'data') =>
  shift === 0 ? `${array}[${base}]` : `${array}[(${base} + ${shift}) | 0]`;

export const loadVector = (n, name, base = name) => upTo(n).map((i) => `let ${name}${i} = ${at(base, i)};`);

export const loadSymmetric = (n, name, base = name, shift = 0) =>
  pairs(n).map(([i, j]) => `let ${name}${i}${j} = ${at(base, shift + i * n + j)};`);

/** Writes [x, S] at `array[base]`, from the text of each entry. */
export function store(n, ofVector, ofMatrix, base = 'out', array = 'data') {
  const targets = (i, j) => [...new Set([i * n + j, j * n + i])].map((k) => `${at(base, n + k, array)} = `).join('');
  return [
    ...upTo(n).map((i) => `${at(base, i, array)} = ${ofVector(i)};`),
    ...pairs(n).map(([i, j]) => `${targets(i, j)}${ofMatrix(i, j)};`),
  ];
}

import { expect } from 'chai';
import { createRng, type InferenceResult } from 'marginalia';
import { sampleNormal } from 'marginalia/core';

export const times = <Item>(length: number, make: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, i) => make(i));
export const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
export const diagonal = (n: number, entry: number) => times(n, (i) => times(n, (j) => (i === j ? entry : 0)));
export const tight = { tolerance: 1e-14, maxIterations: 5000 };

/** Seeded draws. */
export function dice(seed: number) {
  const rng = createRng(seed);
  const simplex = (k: number) => {
    const weights = times(k, () => 0.05 + rng());
    return weights.map((weight) => weight / sum(weights));
  };
  const category = (p: readonly number[]) => {
    let left = rng();
    return Math.max(
      0,
      p.findIndex((share) => (left -= share) < 0),
    );
  };
  return { rng, gauss: () => sampleNormal(rng), below: (k: number) => Math.floor(rng() * k), simplex, category };
}

/** Every assignment of variables of the given sizes. */
export const assignments = (sizes: readonly number[]): number[][] =>
  sizes.reduce<number[][]>((all, size) => all.flatMap((start) => times(size, (k) => [...start, k])), [[]]);

type Numbers = number | readonly Numbers[];
const flat = (value: Numbers): number[] => (typeof value === 'number' ? [value] : value.flatMap(flat));

export function expectNear(actual: Numbers, expected: Numbers, tolerance = 1e-9) {
  const [found, wanted] = [flat(actual), flat(expected)];
  expect(found).to.have.length(wanted.length);
  wanted.forEach((entry, i) =>
    expect(found[i], `entry ${i}`).to.be.closeTo(entry, tolerance * Math.max(1, Math.abs(entry))),
  );
}

export function expectDescent({ freeEnergy }: InferenceResult) {
  freeEnergy.slice(1).forEach((value, i) => {
    expect(value, `iteration ${i + 2}`).to.be.at.most(freeEnergy[i] + 1e-9 * Math.max(1, Math.abs(value)));
  });
}

/** The midpoint rule on the logarithm of a positive variable: the log integral of a density, and its mean. */
export function integratePositive(logDensity: (x: number) => number) {
  const step = 0.005;
  const xs = times(8000, (i) => Math.exp((i - 5000) * step));
  const masses = xs.map((x) => Math.exp(logDensity(x)) * x * step);
  return { logTotal: Math.log(sum(masses)), mean: sum(masses.map((mass, i) => mass * xs[i])) / sum(masses) };
}

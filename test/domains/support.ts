import { expect } from 'chai';
import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { mersenne } from 'pure-rand/generator/mersenne';
import * as core from 'marginalia/core';

export const OPEN = { leftOpen: true, rightOpen: true };

export function seeded(seed: number): () => number {
  const generator = mersenne(seed);
  return () => uniformFloat64(generator);
}

/** Compares numbers, or nested arrays of them. */
export function expectClose(actual: unknown, expected: unknown, tolerance = 1e-12): void {
  if (!Array.isArray(expected)) return void expect(actual).to.be.closeTo(expected as number, tolerance);
  expect(actual).to.be.an('array').with.lengthOf(expected.length);
  expected.forEach((entry, i) => expectClose((actual as unknown[])[i], entry, tolerance));
}

export function expectEqualDomains(actual: core.Domain, expected: core.Domain): void {
  expect(actual.equals(expected) && expected.equals(actual), `${actual} equals ${expected}`).to.be.true;
  expect(actual.hash(), `the hash of ${actual}`).to.equal(expected.hash());
}

/** The names of the exported subclasses of `base` of which there is no instance in the list. */
export function classesMissingFrom(instances: readonly object[], base: core.Class): string[] {
  return Object.entries(core)
    .filter(([, type]) => typeof type === 'function' && type.prototype instanceof base)
    .filter(([, type]) => !instances.some((instance) => instance instanceof (type as core.Class)))
    .map(([name]) => name);
}

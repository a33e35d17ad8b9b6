import { expect } from 'chai';
import { createFilter, createRegistry, definePlugin, dot, GaussianFamily, multiply, Normal, normal } from 'marginalia';
import { Bernoulli, bernoulli, select } from 'marginalia';
import { LinearMap, onlineModel, stack, standardPlugins, transform, type Variable } from 'marginalia';
import { JoiningRule, joiningRule, type Factor, type Family } from 'marginalia/core';

const standard = new Normal({ mean: 0, variance: 1 });

const pair = onlineModel({ a: standard, b: standard }, (m, { a, b }, y: number) => {
  m.observe(normal({ mean: dot([1, 3], stack([a, b])), variance: 1 }), y);
  return { a: m.latent(normal({ mean: a, variance: 1 })), b };
});

function registryThatJoins(join: (parts: Variable<'scalar'>[]) => Factor, rows: number[][]) {
  @joiningRule(GaussianFamily, { overrides: true })
  class OwnJoining extends JoiningRule {
    join(parts: readonly Variable[]) {
      return join(parts as Variable<'scalar'>[]);
    }
    split(whole: Variable, _: readonly Family[], position: number) {
      return dot(rows[position], whole as Variable<'vector'>);
    }
  }
  return createRegistry([...standardPlugins, definePlugin({ name: 'own-joining', provides: [OwnJoining] })]);
}

describe('the joins of a step that repeats', () => {
  it('hold the present value of a variable that is computed from constants', () => {
    const reset = onlineModel({ a: standard, b: standard }, (m, { a }, y: number) => {
      const both = m.latent(multiply(2, y));
      return { a: both, b: both, before: a };
    });
    const filter = createFilter(reset);
    const found = [1, 2, 3, 4, 5, 6].map((y) => filter.update(y).posteriors.before.mean());
    expect(found).to.deep.equal([0, 2, 4, 6, 8, 10]);
  });

  const swap = [
    [0, 1],
    [1, 0],
  ];
  const swapped = new LinearMap(swap);
  const joins: Record<string, (parts: Variable<'scalar'>[]) => Factor> = {
    'in another order': (parts) => stack(parts.toReversed()),
    'with an object': (parts) => transform((x: number[]) => swapped.apply(x), stack(parts)),
  };
  for (const [how, join] of Object.entries(joins)) {
    it(`follow the rule of each filter's registry, which may join ${how}`, () => {
      const [usual, own] = [createFilter(pair), createFilter(pair, { registry: registryThatJoins(join, swap) })];
      const series = [1, 2, 3, 4, 5, 6];
      const expected = series.map((y) => usual.update(y).logEvidence);
      series.forEach((y, t) => expect(own.update(y).logEvidence).to.be.closeTo(expected[t], 1e-8));
    });
  }
});

describe('a finite state that is joined', () => {
  const even = new Bernoulli({ p: 0.5 });
  const suspects = onlineModel({ a: even, b: even }, (m, { a }, y: number) => {
    const copy = m.latent(bernoulli({ p: select(a, [0, 1]) }));
    m.observe(normal({ mean: select(copy, [-1, 1]), variance: 1 }), y);
    return { a: copy, b: m.latent(bernoulli({ p: select(copy, [0.25, 0.75]) })) };
  });
  for (const lag of [0, 2]) {
    it(`keeps a category whose probability has underflowed, with a lag of ${lag}`, () => {
      const filter = createFilter(suspects, { lag });
      for (const y of [100, 200, 300, -250, -350]) filter.update(y);
      // The readings add up to 0.5, and the log odds are twice that.
      const { posteriors, smoothed = posteriors } = filter.update(0.5);
      for (const { a } of [posteriors, smoothed]) expect(a.mean()).to.be.closeTo(1 / (1 + Math.exp(-1)), 1e-9);
    });
  }
});

import { expect } from 'chai';
import fc from 'fast-check';
import {
  bernoulli,
  categorical,
  createRng,
  ImpossibleEvidenceError,
  infer,
  LimitExceededError,
  model,
  mostProbable,
  Normal,
  normal,
  select,
  type Variable,
} from 'marginalia';
import { sampleNormal } from 'marginalia/core';
import { enumerate, networkModel, randomNetwork, weightOf } from './random-networks.js';

const STICKY = [
  [0.9, 0.1],
  [0.2, 0.8],
];

const regimes = model((m, readings: (number | null)[]) => {
  let z: Variable<'finite'> | undefined;
  return readings.map((reading) => {
    z = m.latent(categorical({ p: z ? select(z, STICKY) : [0.5, 0.5] }));
    m.observe(normal({ mean: select(z, [0, 2]), variance: 1 }), reading);
    return z;
  });
});

describe('mostProbable', () => {
  it('matches enumeration on random networks', () => {
    const check = (seed: number, count: number) => {
      const network = randomNetwork(seed, count);
      const { evidence, largest } = enumerate(network);
      const { assignment, logProbability, logEvidence, exact } = mostProbable(networkModel, network);
      expect(exact).to.equal(true);
      expect(weightOf(network, assignment)).to.be.closeTo(largest, 1e-12 * largest);
      expect(logProbability).to.be.closeTo(Math.log(largest / evidence), 1e-11);
      expect(logEvidence).to.be.closeTo(Math.log(evidence), 1e-11);
    };
    fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 8 }), check), { seed: 1, numRuns: 150 });
  });

  it('finds the Viterbi path of a long chain with missing readings', () => {
    const rng = createRng(1);
    const readings = Array.from({ length: 5000 }, (_, t) =>
      t % 11 === 5 ? null : (t % 50 < 20 ? 2 : 0) + sampleNormal(rng),
    );
    const score = (t: number, from: number, to: number) =>
      Math.log(t === 0 ? 0.5 : STICKY[from][to]) +
      (readings[t] === null ? 0 : new Normal({ mean: 2 * to, variance: 1 }).logPdf(readings[t]));
    const best = readings.reduce(
      (last, _, t) => [0, 1].map((to) => Math.max(...last.map((own, from) => own + score(t, from, to)))),
      [0, 0],
    );
    const { assignment, logProbability, logEvidence } = mostProbable(regimes, readings);
    const found = assignment.reduce((sum, state, t) => sum + score(t, assignment[t - 1], state), 0);
    expect(found).to.be.closeTo(Math.max(...best), 1e-7);
    expect(logProbability + logEvidence).to.be.closeTo(found, 1e-7);
  });

  it('gives one whole assignment where all marginals tie', () => {
    const alternating = model((m) => {
      let z = m.latent(bernoulli({ p: 0.5 }));
      return Array.from({ length: 6 }, () => (z = m.latent(bernoulli({ p: select(z, [1, 0]) }))));
    });
    const { assignment, logProbability } = mostProbable(alternating);
    expect(assignment.join('')).to.be.oneOf(['010101', '101010']);
    expect(logProbability).to.be.closeTo(Math.log(0.5), 1e-15);
  });

  it('sums out what nothing returned or observed depends on', () => {
    const cause = model((m, returnsEffect: boolean) => {
      const z = m.latent(bernoulli({ p: 0.6 }));
      const effect = m.latent(bernoulli({ p: select(z, [0, 0.5]) }));
      return returnsEffect ? [z, effect] : [z];
    });
    expect([false, true].map((data) => mostProbable(cause, data).assignment)).to.deep.equal([[1], [0, 0]]);
  });

  it('integrates continuous variables out, and says when that is approximate', () => {
    const mixture = model((m, points: number[]) => {
      const means = [-1, 1].map((mean) => m.latent(normal({ mean, variance: 4 })));
      const labels = points.map((point) => {
        const z = m.latent(bernoulli({ p: 0.5 }));
        m.observe(normal({ mean: select(z, means), variance: 1 }), point);
        return z;
      });
      return { means, labels };
    });
    const points = [-3, 3.5, -2.5, 2, 0.4];
    const { posteriors } = infer(mixture, points);
    const { assignment, logProbability, exact } = mostProbable(mixture, points);
    expect([assignment.labels, exact]).to.deep.equal([posteriors.labels.map((label) => label.mode()), false]);
    expect(assignment.means[0].mean()).to.equal(posteriors.means[0].mean());
    const expected = posteriors.labels.reduce((sum, label) => sum + label.logPdf(label.mode()), 0);
    expect(logProbability).to.be.closeTo(expected, 1e-12);
  });

  it('is certain of a model without finite variables', () => {
    expect(mostProbable(model((m) => m.latent(normal({ mean: 1, variance: 1 })))).logProbability).to.equal(0);
  });

  it('refuses impossible evidence, and a table past the budget', () => {
    const never = model((m) => m.observe(bernoulli({ p: select(m.latent(bernoulli({ p: 0 })), [0, 1]) }), 1));
    expect(() => mostProbable(never)).to.throw(ImpossibleEvidenceError);
    expect(() => mostProbable(regimes, [0, 1], { clusterBudget: 3 })).to.throw(LimitExceededError, /clusterBudget/);
  });
});

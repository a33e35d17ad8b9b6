import { expect } from 'chai';
import fc from 'fast-check';
import {
  and,
  bernoulli,
  binomial,
  Binomial,
  categorical,
  infer,
  model,
  Normal,
  normal,
  not,
  or,
  poisson,
  Poisson,
  select,
  type ModelBuilder,
  type Variable,
} from 'marginalia';
import { logOfPositive } from '../../plugins/discrete/storage/elementary.js';
import { expOfNegative } from '../../plugins/discrete/storage/generated/unrolled.js';
import { assignments, dice, expectDescent, expectNear, sum, tight, times } from './support.js';

type Finite = Variable<'finite'>;

/** Adds a random network to a model, and returns it with the weight of any assignment. */
function randomNetwork(m: ModelBuilder, seed: number, hasLogic: boolean) {
  const { below, simplex, gauss } = dice(seed);
  const variables: Finite[] = [];
  const terms: ((values: number[]) => number)[] = [];
  for (let i = 0; i < 6; i++) {
    const [a, b, size] = [below(i), below(i), 2 + below(2)];
    const areBinary = i > 0 && variables[a].size === 2 && variables[b].size === 2;
    const kind = i === 0 ? 0 : below(hasLogic && areBinary ? 6 : 3);
    if (kind === 0) {
      const p = simplex(size);
      variables.push(m.latent(categorical({ p })));
      terms.push((x) => p[x[i]]);
    } else if (kind < 3) {
      const table = times(variables[a].size, () => times(variables[b].size, () => simplex(size)));
      const p =
        kind === 1
          ? select(
              variables[a],
              table.map(([first]) => first),
            )
          : select([variables[a], variables[b]], table);
      variables.push(m.latent(categorical({ p })));
      terms.push((x) => table[x[a]][kind === 1 ? 0 : x[b]][x[i]]);
    } else {
      variables.push(
        m.latent(
          kind === 3
            ? and(variables[a], not(variables[b]))
            : kind === 4
              ? or(variables[a], variables[b], false)
              : not(variables[a]),
        ),
      );
      terms.push((x) => Number(x[i] === (kind === 3 ? x[a] & (1 - x[b]) : kind === 4 ? x[a] | x[b] : 1 - x[a])));
    }
    const z = variables[i];
    const [levels, reading, count] = [simplex(z.size), gauss(), below(4)];
    const sensor = below(4);
    if (sensor === 0) m.observe(normal({ mean: select(z, levels), variance: 0.5 }), reading);
    if (sensor === 1) m.observe(poisson({ rate: select(z, levels) }), count);
    if (sensor === 2) m.observe(binomial({ n: 3, p: select(z, levels) }), count);
    terms.push((x) => {
      const level = levels[x[i]];
      return [
        new Normal({ mean: level, variance: 0.5 }).pdf(reading),
        new Poisson({ rate: level }).pdf(count),
        new Binomial({ n: 3, p: level }).pdf(count),
        1,
      ][sensor];
    });
  }
  const all = assignments(variables.map(({ size }) => size));
  const weights = all.map((x) => terms.reduce((product, term) => product * term(x), 1));
  const marginals = variables.map(({ size }, i) =>
    times(size, (k) => sum(weights.filter((_, j) => all[j][i] === k)) / sum(weights)),
  );
  return { variables, marginals, logEvidence: Math.log(sum(weights)) };
}

describe('discrete models', () => {
  it('equal enumeration', () => {
    const check = (seed: number) => {
      const { posteriors, logEvidence, exact } = infer(model((m) => randomNetwork(m, seed, true)));
      expect(exact).to.equal(true);
      expectNear(logEvidence, posteriors.logEvidence);
      expectNear(
        posteriors.variables.map((d) => d.probabilities()),
        posteriors.marginals,
      );
    };
    fc.assert(fc.property(fc.nat(), check), { seed: 1, numRuns: 150 });
  });

  it('descend to a bound on the evidence when factorised', () => {
    const check = (seed: number) => {
      const result = infer(
        model((m) => randomNetwork(m, seed, false)),
        undefined,
        { factorize: true },
      );
      expectDescent(result);
      expect(result.logEvidence).to.be.within(
        result.posteriors.logEvidence - 1.5,
        result.posteriors.logEvidence + 1e-9,
      );
    };
    fc.assert(fc.property(fc.nat(), check), { seed: 2, numRuns: 60 });
  });

  const chain = model((m, { table, readings }: { table: number[][]; readings: number[] }) => {
    let z: Finite | undefined;
    return readings.map((reading) => {
      z = m.latent(categorical({ p: z ? select(z, table) : [0.5, 0.5] }));
      m.observe(normal({ mean: select(z, [-1, 1]), variance: 1 }), reading);
      return z;
    });
  });

  it('reach the mean-field fixed point of a factorised chain', () => {
    const data = {
      table: [
        [0.8, 0.2],
        [0.2, 0.8],
      ],
      readings: [0.3, -1, 0.2, 2, -0.1],
    };
    const { posteriors, exact } = infer(chain, data, { factorize: (states) => states, ...tight });
    const spins = posteriors.map((z) => 2 * z.mean() - 1);
    const fields = data.readings.map((y, t) => y + Math.log(2) * ((spins[t - 1] ?? 0) + (spins[t + 1] ?? 0)));
    expect(exact).to.equal(false);
    expectNear(spins, fields.map(Math.tanh), 1e-6);
    expect(() =>
      infer(
        chain,
        {
          ...data,
          table: [
            [1, 0],
            [0.5, 0.5],
          ],
        },
        { factorize: true },
      ),
    ).to.throw(/out of factorize/);
  });

  it('keep a category alive through a long run of evidence against it', () => {
    const readings = times(4001, (t) => (t < 2000 ? -3 : 3));
    const { posteriors, logEvidence } = infer(chain, {
      table: [
        [1, 0],
        [0, 1],
      ],
      readings,
    });
    expectNear(posteriors[1000].probabilities()[1], 1 / (1 + Math.exp(-6)), 1e-7);
    expectNear(
      logEvidence,
      Math.log((1 + Math.exp(-6)) / 2) + sum(readings.map((y) => new Normal({ mean: 1, variance: 1 }).logPdf(y))),
    );
  });

  it('take any number of operands, and a count of trials that is itself uncertain', () => {
    const { posteriors } = infer(
      model((m) => {
        const coins = times(5, () => m.latent(bernoulli({ p: 0.5 })));
        const n = m.latent(binomial({ n: 4, p: 0.5 }));
        return [and(...coins), or(...coins), and(), or(), binomial({ n, p: 0.5 })].map((factor) => m.latent(factor));
      }),
    );
    expectNear(
      posteriors.map((d) => d.mean()),
      [1 / 32, 31 / 32, 1, 0, 1],
    );
  });

  it('compute exp and log as the standard library does', () => {
    fc.assert(
      fc.property(fc.double({ min: 0, max: 1, noNaN: true }), fc.integer({ min: -699, max: 699 }), (part, whole) => {
        const x = -Math.abs(whole) - part;
        expectNear(expOfNegative(x) / Math.exp(x), 1, 1e-15);
        expectNear(logOfPositive(Math.exp(whole + part)), Math.log(Math.exp(whole + part)), 1e-15);
      }),
      { seed: 3, numRuns: 3000 },
    );
    expect([expOfNegative(0), expOfNegative(-Infinity), logOfPositive(1), expOfNegative(NaN)]).to.deep.equal([
      1,
      0,
      0,
      NaN,
    ]);
  });
});

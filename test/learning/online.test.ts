import { expect } from 'chai';
import {
  Beta,
  binomial,
  Categorical,
  categorical,
  createFilter,
  Dirichlet,
  dot,
  Gamma,
  infer,
  multiply,
  MvNormal,
  mvNormal,
  Normal,
  normal,
  onlineModel,
  Poisson,
  poisson,
  select,
  unroll,
  Wishart,
  type OnlineModel,
} from 'marginalia';
import { diagonal, dice, expectNear, times } from './support.js';

function last<State, Event, Returned>(step: OnlineModel<State, Event, Returned>, events: readonly Event[]) {
  const filter = createFilter(step);
  return events.map((event) => filter.update(event))[events.length - 1].posteriors;
}

const vagueNoise = new Gamma({ shape: 1, rate: 1 });
const vagueMean = new Normal({ mean: 0, variance: 100 });
const vagueVector = new MvNormal({ mean: [0, 0], covariance: diagonal(2, 100) });
const flat = (k: number) => new Dirichlet({ alpha: times(k, () => 1) });
const ascending = (values: number[]) => values.sort((a, b) => a - b);

describe('learning one event at a time', () => {
  it('finds a mean and a precision, of numbers and of vectors', () => {
    const { gauss } = dice(1);
    const scalar = onlineModel({ mean: vagueMean, precision: vagueNoise }, (m, state, y: number | null) => {
      m.observe(normal(state), y);
      return state;
    });
    const { mean, precision } = last(
      scalar,
      times(600, (t) => (t % 9 === 0 ? null : 5 + 2 * gauss())),
    );
    expectNear([mean.mean(), precision.mean() * 4], [5, 1], 0.15);
    const vector = onlineModel(
      { mean: vagueVector, precision: new Wishart({ degreesOfFreedom: 2, scale: diagonal(2, 1) }) },
      (m, state, y: number[]) => {
        m.observe(mvNormal(state), y);
        return state;
      },
    );
    const found = last(
      vector,
      times(600, () => [3 + gauss(), gauss()]),
    );
    expectNear([found.mean.mean(), found.precision.mean()], [[3, 0], diagonal(2, 1)], 0.2);
  });

  it('finds a regression, or an observed autoregression, with its noise', () => {
    const { gauss } = dice(2);
    const step = onlineModel({ weights: vagueVector, precision: vagueNoise }, (m, state, [y, ...row]: number[]) => {
      m.observe(normal({ mean: dot(row, state.weights), precision: state.precision }), y);
      return state;
    });
    let event = [0, 0, 0];
    const { weights, precision } = last(
      step,
      times(600, () => (event = [1.2 * event[0] - 0.5 * event[1] + gauss(), event[0], event[1]])),
    );
    expectNear([weights.mean(), precision.mean()], [[1.2, -0.5], 1], 0.15);
  });

  it('finds the noises of a state-space model, and the coefficient of a latent autoregression', () => {
    const { gauss } = dice(3);
    let x = 0;
    const walk = onlineModel(
      { level: vagueMean, drift: vagueNoise, noise: vagueNoise },
      (m, { level: before, drift, noise }, y: number | null) => {
        const level = m.latent(normal({ mean: before, precision: drift }));
        m.observe(normal({ mean: level, precision: noise }), y);
        return { level, drift, noise };
      },
    );
    const readings = times(600, (t) => ((x += gauss()), t % 10 === 3 ? null : x + gauss()));
    const { drift, noise } = last(walk, readings);
    expectNear([drift.mean(), noise.mean()], [1, 1], 0.4);
    expectNear(infer(unroll(walk), readings).posteriors.noise[0].mean(), 1, 0.3);
    const series = onlineModel(
      { x: new Normal({ mean: 0, variance: 1 }), a: new Normal({ mean: 0, variance: 1 }) },
      (m, { x: before, a }, y: number | null) => {
        const next = m.latent(normal({ mean: multiply(a, before), variance: 1 }));
        m.observe(normal({ mean: next, variance: 0.1 }), y);
        return { x: next, a };
      },
    );
    x = 0;
    expectNear(
      last(
        series,
        times(600, (t) => ((x = 0.8 * x + gauss()), t % 10 === 3 ? null : x + 0.3 * gauss())),
      ).a.mean(),
      0.8,
      0.08,
    );
  });

  it('finds the components of mixtures', () => {
    const gaussians = onlineModel(
      {
        weights: flat(3),
        means: times(3, () => vagueMean),
        precisions: times(3, () => new Gamma({ shape: 2, rate: 2 })),
      },
      (m, state, y: number | null) => {
        const z = m.latent(categorical({ p: state.weights }));
        m.observe(normal({ mean: select(z, state.means), precision: select(z, state.precisions) }), y);
        return state;
      },
    );
    const counts = onlineModel(
      { weights: flat(2), rates: times(2, () => new Gamma({ shape: 1, rate: 0.05 })) },
      (m, state, y: number) => {
        m.observe(poisson({ rate: select(categorical({ p: state.weights }), state.rates) }), y);
        return state;
      },
    );
    for (let seed = 0; seed < 5; seed++) {
      const { gauss, below, rng } = dice(seed);
      const { means } = last(
        gaussians,
        times(200, (t) => (t === 5 ? null : 12 * (below(3) - 1) + gauss())),
      );
      expectNear(ascending(means.map((d) => d.mean())), [-12, 0, 12], 0.4);
      const { rates } = last(
        counts,
        times(200, () => new Poisson({ rate: [3, 30][below(2)] }).sample(rng)),
      );
      expectNear(ascending(rates.map((d) => d.mean())), [3, 30], 0.2);
    }
  });

  it('finds the transitions and emissions of a hidden Markov model', () => {
    const { gauss, rng } = dice(4);
    const step = onlineModel(
      { z: new Categorical({ p: [0.5, 0.5] }), rows: times(2, () => flat(2)), means: times(2, () => vagueMean) },
      (m, previous, y: number | null) => {
        const z = m.latent(categorical({ p: select(previous.z, previous.rows) }));
        m.observe(normal({ mean: select(z, previous.means), variance: 1 }), y);
        return { ...previous, z };
      },
    );
    let state = 0;
    const { rows, means } = last(
      step,
      times(600, (t) => ((state ^= Number(rng() > 0.9)), t % 20 === 7 ? null : 8 * state + gauss())),
    );
    expectNear(ascending(means.map((d) => d.mean())), [0, 8], 0.2);
    expectNear(
      rows.map((row, k) => row.mean()[k]),
      [0.9, 0.9],
      0.07,
    );
  });

  it('runs an A/B test exactly', () => {
    const step = onlineModel(
      { rates: times(2, () => new Beta({ alpha: 1, beta: 1 })) },
      (m, state, [arm, n, buyers]: number[]) => {
        m.observe(binomial({ n, p: state.rates[arm] }), buyers);
        return state;
      },
    );
    const filter = createFilter(step);
    const results = [
      [0, 10, 3],
      [1, 20, 4],
      [0, 8, 0],
    ].map((event) => filter.update(event));
    expect(results[2].exact).to.equal(true);
    expectNear(
      results[2].posteriors.rates.map((d) => d.mean()),
      [4 / 20, 5 / 22],
    );
  });
});

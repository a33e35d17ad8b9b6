import {
  categorical,
  createRng,
  dirichlet,
  infer,
  model,
  mvNormal,
  normal,
  select,
  wishart,
  type Variable,
} from 'marginalia';
import { sampleNormal } from 'marginalia/core';
import { checkAgreement, type Row } from './harness.js';
import { racePython } from './python.js';

const COUNT = 100_000;
const SECONDS = 40;
const times = <Item>(length: number, make: (index: number) => Item): Item[] =>
  Array.from({ length }, (_, i) => make(i));

export function hiddenMarkovWorkload(steps = COUNT, states = 8) {
  const rng = createRng(1);
  const start = times(states, () => 1 / states);
  const transitions = times(states, (from) => times(states, (to) => (from === to ? 0.9 : 0.1 / (states - 1))));
  const [means, stds] = [times(states, (k) => 2 * k), times(states, (k) => 1 + k / 10)];
  let state = 0;
  const readings = times(steps, () => {
    if (rng() > 0.9) state = (state + 1 + Math.floor(rng() * (states - 1))) % states;
    return means[state] + stds[state] * sampleNormal(rng);
  });
  const regimes = model((m) => {
    let z: Variable<'finite'> | undefined;
    return readings.map((reading) => {
      z = m.latent(categorical({ p: z ? select(z, transitions) : start }));
      m.observe(normal({ mean: select(z, means), std: select(z, stds) }), reading);
      return z;
    });
  });
  const run = () => infer(regimes).posteriors.map((z) => z.probabilities()[0]);
  return { run, input: { start, transitions, means, stds, readings } };
}

export function mixtureWorkload(count = COUNT, components = 5, iterations = 20) {
  const rng = createRng(2);
  const points = times(count, () => {
    const k = Math.floor(rng() * components);
    const [along, across] = [sampleNormal(rng), sampleNormal(rng)];
    return [6 * k + along, 7 * (k % 2) + 0.3 * k * along + across];
  });
  const diagonal = (entry: number) => times(2, (i) => times(2, (j) => (i === j ? entry : 0)));
  const clusters = model((m) => {
    const weights = m.latent(dirichlet({ alpha: times(components, () => 1) }));
    const means = times(components, () => m.latent(mvNormal({ mean: [0, 0], covariance: diagonal(1e4) })));
    const precisions = times(components, () => m.latent(wishart({ degreesOfFreedom: 2, scale: diagonal(1) })));
    for (const point of points) {
      const z = m.latent(categorical({ p: weights }));
      m.observe(mvNormal({ mean: select(z, means), precision: select(z, precisions) }), point);
    }
    return { weights, means };
  });
  const run = () => {
    const { weights, means } = infer(clusters, undefined, { maxIterations: iterations, tolerance: 0 }).posteriors;
    return means.map((mean, k) => [...mean.mean(), weights.mean()[k]]).sort(([one], [other]) => one - other);
  };
  return { run, input: { points, components, iterations } };
}

async function against(
  peer: string,
  module: string,
  workload: string,
  { run, input }: { run: () => number[] | number[][]; input: object },
  tolerance: number,
): Promise<Row[]> {
  const check = (theirs: number[] | number[][]) => checkAgreement(run().flat(), theirs.flat(), tolerance, workload);
  const race = await racePython({ script: 'learning-peers.py', module, input }, run, check, SECONDS);
  return race ? [{ workload, peer, ...race }] : [];
}

export async function benchmarkLearning(): Promise<Row[]> {
  const [chain, mixture] = [
    'Hidden Markov model, 8 states, 100,000 steps',
    'Mixture, 5 components, 100,000 points, 20 iterations',
  ];
  return [
    ...(await against('pomegranate', 'pomegranate', chain, hiddenMarkovWorkload(), 1e-5)),
    // The priors differ: scikit-learn's ties each mean to its precision.
    ...(await against('scikit-learn', 'sklearn', mixture, mixtureWorkload(), 1e-3)),
  ];
}

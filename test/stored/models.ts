// The models that wrote snapshots-version-1.json. Between them they store every shape of state, so leave them as they are.
import { add, bernoulli, Bernoulli, Beta, Binomial, categorical, Categorical, Dirichlet, dot } from 'marginalia';
import { Exponential, Gamma, InverseGamma, InverseWishart, mvNormal, MvNormal, normal, Normal } from 'marginalia';
import { onlineModel, PointMass, poisson, select, Wishart, type OnlineModel, type OnlineState } from 'marginalia';
import { vonMises, VonMises } from 'marginalia-directional';

const standard = new Normal({ mean: 0, variance: 1 });
const spread = [
  [2, 0.5],
  [0.5, 1],
];
const sticky = [
  [0.9, 0.1],
  [0.3, 0.7],
];
const plane = new MvNormal({ mean: [0, 1], covariance: spread });

const walk = onlineModel({ level: standard }, (m, previous, y: number) => {
  const level = m.latent(normal({ mean: previous.level, variance: 0.5 }));
  m.observe(normal({ mean: level, variance: 2 }), y);
  return { level };
});

const joinedGaussians = onlineModel({ position: plane, bias: standard }, (m, { position, bias }, y: number) => {
  const moved = m.latent(mvNormal({ mean: position, covariance: spread }));
  m.observe(normal({ mean: add(dot([1, 2], moved), bias), variance: 1 }), y);
  return { position: moved, bias };
});

const joinedCategories = onlineModel(
  { gear: new Bernoulli({ p: 0.4 }), road: new Categorical({ p: [0.3, 0.7, 0] }) },
  (m, previous, y: number) => {
    const gear = m.latent(categorical({ p: select(previous.gear, sticky) }));
    const mean = select(
      [gear, previous.road],
      [
        [0, 1, 2],
        [3, 5, 4],
      ],
    );
    m.observe(normal({ mean, variance: 1 }), y);
    return { gear, road: previous.road };
  },
);

/** The second category's probability underflows, so only its log weight remembers it. */
const underflow = onlineModel({ far: new Bernoulli({ p: 0.5 }) }, (m, { far }, y: number) => {
  m.observe(normal({ mean: select(far, [0, 60]), variance: 1 }), y > 2 ? 130 : y);
  return { far };
});

const conjugates = onlineModel(
  {
    chance: new Beta({ alpha: 1, beta: 2 }),
    shares: new Dirichlet({ alpha: [1, 2, 3] }),
    rate: new Gamma({ shape: 2, rate: 1 }),
    wait: new Exponential({ rate: 3 }),
    variance: new InverseGamma({ shape: 3, scale: 2 }),
    precision: new Wishart({ degreesOfFreedom: 4, scale: spread }),
    covariance: new InverseWishart({ degreesOfFreedom: 7, scale: spread }),
    count: new Binomial({ n: 2, p: 0.3 }),
  },
  (m, state, y: number) => {
    m.observe(bernoulli({ p: state.chance }), y > 1);
    m.observe(categorical({ p: state.shares }), y % 3);
    m.observe(poisson({ rate: state.rate }), y);
    m.observe(normal({ mean: 0, variance: state.variance }), y);
    m.observe(mvNormal({ mean: [0, 0], precision: state.precision }), [y, 1]);
    m.observe(mvNormal({ mean: [0, 0], covariance: state.covariance }), [1, y]);
    return state;
  },
);

const knownValues = onlineModel({ last: new PointMass(0), both: new PointMass([0, 0]) }, (m, previous, y: number) => ({
  last: m.observe(normal({ mean: previous.last, variance: 1 }), y),
  both: m.observe(mvNormal({ mean: previous.both, covariance: spread }), [y, -y]),
}));

/** The new state does not depend on the old. */
const forgetful = onlineModel({ level: standard }, (m, previous, y: number) => {
  m.observe(normal({ mean: previous.level, variance: 1 }), y);
  return { level: m.latent(normal({ mean: y, variance: 3 })) };
});

const nestedNames = onlineModel(
  { site: { 'north gate': [standard, { größe: standard }] as const, 7: standard } },
  (m, state, y: number) => {
    m.observe(normal({ mean: state.site['north gate'][1].größe, variance: 1 }), y);
    m.observe(normal({ mean: state.site[7], variance: 4 }), y);
    return state;
  },
);

const inexact = onlineModel({ mean: standard, precision: new Gamma({ shape: 2, rate: 2 }) }, (m, state, y: number) => {
  m.observe(normal(state), y);
  return state;
});

const heading = onlineModel({ angle: new VonMises({ mean: 3, concentration: 1 }) }, (m, { angle }, y: number) => {
  m.observe(vonMises({ mean: angle, concentration: 4 }), y);
  return { angle };
});

export interface StoredRun {
  readonly model: OnlineModel<OnlineState, number>;
  readonly lag: number;
  /** The events before the snapshot. */
  readonly events: readonly number[];
}

const run = (model: unknown, lag: number, events = [1, 0, 2]) => ({ model, lag, events }) as StoredRun;

export const storedRuns: Record<string, StoredRun> = {
  'no events': run(walk, 2, []),
  'one number': run(walk, 0),
  'one number with a lag': run(walk, 2),
  'joined Gaussians': run(joinedGaussians, 1),
  'joined categories': run(joinedCategories, 1),
  'a probability that has underflowed': run(underflow, 0),
  'each conjugate family': run(conjugates, 1),
  'known values': run(knownValues, 1),
  'a state that forgets': run(forgetful, 2),
  'nested names': run(nestedNames, 0),
  'an approximation': run(inexact, 0),
  "a plugin's family": run(heading, 1),
};

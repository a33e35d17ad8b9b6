import { add, bernoulli, Beta, Categorical, categorical, dot, joint, multiply, MvNormal, mvNormal } from 'marginalia';
import { Distribution, FiniteDistribution, Normal, normal, onlineModel, PointMass, select } from 'marginalia';
import { expectClose } from '../linalg/matrices.js';

export type Reading = number | null;

export const river = onlineModel({ level: new Normal({ mean: 1000, variance: 1e6 }) }, (m, previous, flow: Reading) => {
  const level = m.latent(normal({ mean: previous.level, variance: 1469.1 }));
  return { level, flow: m.observe(normal({ mean: level, variance: 15099 }), flow) };
});

const standard = new Normal({ mean: 0, variance: 1 });

/** Level and slope as two variables. */
export const trend = onlineModel(
  { level: new Normal({ mean: 2, variance: 9 }), slope: standard },
  (m, previous, y: Reading) => {
    const level = m.latent(normal({ mean: add(previous.level, previous.slope), variance: 0.3 }));
    const slope = m.latent(normal({ mean: previous.slope, variance: 0.1 }));
    m.observe(normal({ mean: level, variance: 2 }), y);
    return { level, slope };
  },
);

/** The same as one vector. */
export const vectorTrend = onlineModel(
  {
    state: new MvNormal({
      mean: [2, 0],
      covariance: [
        [9, 0],
        [0, 1],
      ],
    }),
  },
  (m, previous, y: Reading) => {
    const mean = multiply(
      [
        [1, 1],
        [0, 1],
      ],
      previous.state,
    );
    const state = m.latent(
      mvNormal({
        mean,
        covariance: [
          [0.3, 0],
          [0, 0.1],
        ],
      }),
    );
    m.observe(normal({ mean: dot([1, 0], state), variance: 2 }), y);
    return { state };
  },
);

export interface Sighting {
  elapsed: number;
  push: number;
  position: Reading[];
  speeds: number[];
}

/** Uneven steps, a control input, a reading with missing entries and any number of other sensors. */
export const tracker = onlineModel(
  {
    state: new MvNormal({
      mean: [0, 1],
      covariance: [
        [4, 1],
        [1, 2],
      ],
    }),
  },
  (m, previous, { elapsed, push, position, speeds }: Sighting) => {
    const mean = add(
      multiply(
        [
          [1, elapsed],
          [0, 1],
        ],
        previous.state,
      ),
      [0, push],
    );
    const state = m.latent(
      mvNormal({
        mean,
        covariance: [
          [0, 0],
          [0, elapsed],
        ],
      }),
    );
    const seen = m.observe(
      mvNormal({
        mean: state,
        covariance: [
          [1, 0.3],
          [0.3, 2],
        ],
      }),
      position,
    );
    for (const speed of speeds) m.observe(normal({ mean: dot([0, 1], state), variance: 0.5 }), speed);
    return { state, extras: { seen, speed: dot([0, 1], state), elapsed } };
  },
);

const TRANSITIONS = [
  [0.8, 0.2, 0],
  [0.1, 0.7, 0.2],
  [0, 0.4, 0.6],
];

export const regimes = onlineModel({ regime: new Categorical({ p: [1, 0, 0] }) }, (m, previous, y: Reading) => {
  const regime = m.latent(categorical({ p: select(previous.regime, TRANSITIONS) }));
  m.observe(normal({ mean: select(regime, [-2, 0, 3]), variance: 1.5 }), y);
  return { regime };
});

const toss = new Categorical({ p: [0.6, 0.4] });

/** Two finite chains that each reading ties together. */
export const factorial = onlineModel({ chains: [toss, toss] }, (m, previous, y: Reading) => {
  const chains = previous.chains.map((z) =>
    m.latent(
      categorical({
        p: select(z, [
          [0.9, 0.1],
          [0.3, 0.7],
        ]),
      }),
    ),
  );
  m.observe(
    normal({
      mean: select(
        [chains[0], chains[1]],
        [
          [0, 1],
          [2, 3],
        ],
      ),
      variance: 1,
    }),
    y,
  );
  return { chains };
});

/** Two walks that never meet, of which a reading sees one. */
export const twoWalks = onlineModel({ walks: [standard, standard] }, (m, previous, y: Reading) => {
  const walks = previous.walks.map((mean) => m.latent(normal({ mean, variance: 0.5 })));
  m.observe(normal({ mean: walks[Number((y ?? 0) > 0)], variance: 1 }), y);
  return { walks };
});

/** A state that is known after a reading, and uncertain after a gap. */
export const autoregression = onlineModel({ y: new PointMass(0) }, (m, previous, y: Reading) => ({
  y: m.observe(normal({ mean: multiply(0.7, previous.y), variance: 1 }), y),
}));

/** Coefficients that are handed on unchanged. */
export const line = onlineModel({ intercept: standard, slope: standard }, (m, { intercept, slope }, y: Reading) => {
  m.observe(normal({ mean: add(intercept, multiply(Math.sin(y ?? 0), slope)), variance: 1 }), y);
  return { intercept, slope, both: joint([intercept, slope]) };
});

const flat = new Beta({ alpha: 1, beta: 1 });

export const abTest = onlineModel({ rates: [flat, flat] }, (m, { rates }, [arm, bought]: [number, boolean]) => {
  m.observe(bernoulli({ p: rates[arm] }), bought);
  return { rates };
});

/** The means and spreads of all the distributions in a value, and its numbers. */
export function moments(value: unknown): number[] {
  if (typeof value === 'number' || typeof value === 'boolean') return [Number(value)];
  if (value instanceof FiniteDistribution) return value.probabilities();
  if (value instanceof MvNormal) return [...value.mean(), ...value.covariance().flat()];
  if (!(value instanceof Distribution)) return Object.values(value as object).flatMap(moments);
  return [value.mean(), value.variance()].flat(3) as number[];
}

export function expectAlike(found: unknown, expected: unknown, what = 'moments', tolerance = 1e-8): void {
  expectClose(moments(found), moments(expected), tolerance, what, 1);
}

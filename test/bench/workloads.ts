import {
  add,
  bernoulli,
  beta,
  gamma,
  infer,
  Interval,
  model,
  mostProbable,
  normal,
  poisson,
  select,
  transform,
} from 'marginalia';
import { simulateChain, simulateWalk, smoothChain, smoothWalk } from './chains.js';
import { hiddenMarkovWorkload, mixtureWorkload } from './learning.js';
import { filterOurs, smoothUnrolled } from './streams.js';

type Run = () => unknown;

function on<Data>(data: Data, run: (data: Data) => unknown) {
  return () => run(data);
}

/** Our side of each benchmark, for a multiple of its usual amount of data. */
export const workloads: Record<string, (scale: number) => Run | Promise<Run>> = {
  'Scalar chain': (scale) => on(simulateWalk(100_000 * scale).readings.flat(), smoothWalk),
  '2 states': (scale) => on(simulateChain(2, 2, 50_000 * scale), smoothChain),
  '2 states, unroll': (scale) => on(simulateChain(2, 2, 50_000 * scale), smoothUnrolled),
  '16 states': (scale) => on(simulateChain(16, 8, 5000 * scale), smoothChain),
  Filter: (scale) => on(simulateChain(4, 2, 10_000 * scale), filterOurs),
  'Hidden Markov model': (scale) => hiddenMarkovWorkload(100_000 * scale).run,
  Mixture: (scale) => mixtureWorkload(100_000 * scale).run,
  // These two bring their peers with them, whose memory must not count against the others.
  'Rating, 10,000 games': async (scale) => {
    const { ourSeason, GAMES } = await import('./rating.js');
    return () => {
      for (let played = 0; played < 10_000 * scale; played += GAMES.length) ourSeason();
    };
  },
  'Network, 100 queries': async (scale) => (await import('./bayes-net.js')).networkWorkload(40 * scale, 100).run,
};

const assortment = model((m, counts: number[]) => {
  const [rate, bias] = [m.latent(gamma({ shape: 1, rate: 1 })), m.latent(beta({ alpha: 1, beta: 1 }))];
  const [x, y] = [0, 1].map((mean) => m.latent(normal({ mean, variance: 1 })));
  m.constrain(x, new Interval(0, Infinity));
  for (const count of counts) {
    m.observe(poisson({ rate }), count);
    m.observe(bernoulli({ p: bias }), count > 1);
    m.observe(normal({ mean: add(x, y), precision: rate }), count);
    m.observe(normal({ mean: transform(Math.tanh, m.latent(normal({ mean: 0, std: 1 }))), std: 1 }), count);
  }
  return { rate, bias, x };
});

const switches = model((m, counts: number[]) =>
  counts.map((count) => {
    const z = m.latent(bernoulli({ p: 0.5 }));
    m.observe(poisson({ rate: select(z, [1, 3]) }), count);
    return z;
  }),
);

/** Runs every kind of model until it is hot, so that the engine's call sites have seen many shapes. */
export async function useEveryFamily(): Promise<void> {
  const counts = Array.from({ length: 300 }, (_, i) => i % 4);
  for (let round = 0; round < 3; round++) {
    infer(assortment, counts, { maxIterations: 10 });
    mostProbable(switches, counts);
    for (const make of Object.values(workloads)) (await make(0.1))();
  }
}

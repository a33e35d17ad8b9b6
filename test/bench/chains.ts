import { createRng, infer, model, multiply, mvNormal, normal } from 'marginalia';
import { sampleNormal } from 'marginalia/core';
import { smoothChainByHand, smoothWalkByHand } from './hand-written-smoother.js';
import { checkAgreement, shortestTime, type Row } from './harness.js';
import { racePython } from './python.js';

type Matrix = number[][];

/** x[t] = A x[t-1] + N(0, Q) and readings[t] = B x[t] + N(0, R), from x[-1] ~ N(mean, covariance). */
export interface Chain {
  A: Matrix;
  B: Matrix;
  Q: Matrix;
  R: Matrix;
  mean: number[];
  covariance: Matrix;
  readings: number[][];
}

/** The posterior of the first entry of each state, and the evidence. */
export interface Smoothed {
  means: ArrayLike<number>;
  variances: ArrayLike<number>;
  logEvidence: number;
}

const matrix = (rows: number, columns: number, entry: (i: number, j: number) => number): Matrix =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));

/** A stable chain with dense matrices, and readings drawn from it. */
export function simulateChain(states: number, sensors: number, steps: number): Chain {
  const rng = createRng(states);
  const draw = () => sampleNormal(rng);
  const A = matrix(states, states, (i, j) => (i === j ? 0.8 : (0.1 * draw()) / Math.sqrt(states)));
  const B = matrix(sensors, states, (i, j) => (i === j ? 1 : 0.3 * draw()));
  const diagonal = (size: number, entry: number) => matrix(size, size, (i, j) => (i === j ? entry : 0));
  const noisy = (M: Matrix, x: number[], std: number) =>
    M.map((row) => row.reduce((sum, m, j) => sum + m * x[j], std * draw()));
  const mean = Array<number>(states).fill(0);
  let state = mean;
  const readings = Array.from({ length: steps }, () => noisy(B, (state = noisy(A, state, 0.5)), 2));
  return {
    A,
    B,
    Q: diagonal(states, 0.25),
    R: diagonal(sensors, 4),
    mean,
    covariance: diagonal(states, 100),
    readings,
  };
}

export function simulateWalk(steps: number): Chain {
  const rng = createRng(1);
  let level = 1000;
  const readings = Array.from({ length: steps }, () => [(level += 38 * sampleNormal(rng)) + 123 * sampleNormal(rng)]);
  return { A: [[1]], B: [[1]], Q: [[1469.1]], R: [[15099]], mean: [1000], covariance: [[1e6]], readings };
}

const river = model((m, flow: readonly number[]) => {
  let level = m.latent(normal({ mean: 1000, variance: 1e6 }));
  return flow.map((reading) => {
    level = m.latent(normal({ mean: level, variance: 1469.1 }));
    m.observe(normal({ mean: level, variance: 15099 }), reading);
    return level;
  });
});

const stateSpace = model((m, { A, B, Q, R, mean, covariance, readings }: Chain) => {
  let state = m.latent(mvNormal({ mean, covariance }));
  return readings.map((reading) => {
    state = m.latent(mvNormal({ mean: multiply(A, state), covariance: Q }));
    m.observe(mvNormal({ mean: multiply(B, state), covariance: R }), reading);
    return state;
  });
});

function summarise<Posterior>(
  { posteriors, logEvidence }: { posteriors: Posterior[]; logEvidence: number },
  meanOf: (posterior: Posterior) => number,
  varianceOf: (posterior: Posterior) => number,
): Smoothed {
  const [means, variances] = [new Float64Array(posteriors.length), new Float64Array(posteriors.length)];
  for (let t = 0; t < posteriors.length; t++) {
    means[t] = meanOf(posteriors[t]);
    variances[t] = varianceOf(posteriors[t]);
  }
  return { means, variances, logEvidence };
}

export const smoothWalk = (flow: readonly number[]) =>
  summarise(
    infer(river, flow),
    (level) => level.mean(),
    (level) => level.variance(),
  );

export const smoothChain = (chain: Chain) =>
  summarise(
    infer(stateSpace, chain),
    (state) => state.mean()[0],
    (state) => state.variance()[0],
  );

export function checkSmoothed(ours: Smoothed, theirs: Smoothed, workload: string): void {
  checkAgreement(ours.means, theirs.means, 1e-7, `${workload}, means`);
  checkAgreement(ours.variances, theirs.variances, 1e-7, `${workload}, variances`);
  checkAgreement([ours.logEvidence], [theirs.logEvidence], 1e-8, `${workload}, evidence`);
}

/** Times a way of smoothing the chain beside statsmodels and a hand-written floor, and checks the answers. */
export async function againstStatsmodels(
  workload: string,
  chain: Chain,
  smooth: () => Smoothed,
  floor = () => smoothChainByHand(chain),
): Promise<Row[]> {
  const check = (theirs: Smoothed) => checkSmoothed(smooth(), theirs, workload);
  check(floor());
  const race = await racePython({ script: 'kalman-smoother.py', module: 'statsmodels', input: chain }, smooth, check);
  const ours = race?.ours ?? shortestTime(smooth);
  return [
    ...(race ? [{ workload, peer: 'statsmodels', ...race }] : []),
    { workload, peer: 'a hand-written loop', ours, theirs: shortestTime(floor) },
  ];
}

export async function benchmarkChains(): Promise<Row[]> {
  const walk = simulateWalk(100_000);
  const flow = walk.readings.flat();
  const [small, large] = [simulateChain(2, 2, 50_000), simulateChain(16, 8, 5000)];
  return [
    ...(await againstStatsmodels(
      'Scalar chain, 100,000 steps, as a loop',
      walk,
      () => smoothWalk(flow),
      () => smoothWalkByHand(walk, flow),
    )),
    ...(await againstStatsmodels('2 states, 50,000 steps, as a loop', small, () => smoothChain(small))),
    ...(await againstStatsmodels('16 states, 8 readings, 5,000 steps', large, () => smoothChain(large))),
  ];
}

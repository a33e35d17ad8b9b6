import { createRequire } from 'node:module';
import { createFilter, infer, multiply, MvNormal, mvNormal, onlineModel, unroll } from 'marginalia';
import { againstStatsmodels, checkSmoothed, simulateChain, type Chain, type Smoothed } from './chains.js';
import { filterByHand } from './hand-written-filter.js';
import { checkAgreement, shortestTimes, type Row } from './harness.js';

interface PeerState {
  mean: number[][];
  covariance: number[][];
}

interface PeerPackage {
  KalmanFilter: new (options: object) => {
    filter(step: { previousCorrected: PeerState | undefined; observation: number[] }): PeerState;
  };
}

export const trackerOf = ({ A, B, Q, R, mean, covariance }: Chain) =>
  onlineModel({ state: new MvNormal({ mean, covariance }) }, (m, previous, reading: (number | null)[]) => {
    const state = m.latent(mvNormal({ mean: multiply(A, previous.state), covariance: Q }));
    m.observe(mvNormal({ mean: multiply(B, state), covariance: R }), reading);
    return { state };
  });

const blank = ({ readings: { length } }: Chain) => ({
  means: new Float64Array(length),
  variances: new Float64Array(length),
  logEvidence: 0,
});

export function filterOurs(chain: Chain): Smoothed {
  const found = blank(chain);
  const filter = createFilter(trackerOf(chain));
  chain.readings.forEach((reading, t) => {
    const { posteriors, logEvidence } = filter.update(reading);
    found.means[t] = posteriors.state.mean()[0];
    found.variances[t] = posteriors.state.variance()[0];
    found.logEvidence = logEvidence;
  });
  return found;
}

/** The peer gives no evidence, so it has less to do. */
function filterTheirs(chain: Chain): Smoothed {
  const { KalmanFilter } = createRequire(import.meta.url)('kalman-filter') as PeerPackage;
  const { A, B, Q, R, mean, covariance } = chain;
  const found = blank(chain);
  const filter = new KalmanFilter({
    observation: { dimension: B.length, stateProjection: B, covariance: R },
    dynamic: { dimension: A.length, transition: A, covariance: Q, init: { mean: mean.map((x) => [x]), covariance } },
  });
  let state: PeerState | undefined;
  chain.readings.forEach((observation, t) => {
    state = filter.filter({ previousCorrected: state, observation });
    found.means[t] = state.mean[0][0];
    found.variances[t] = state.covariance[0][0];
  });
  return found;
}

export function smoothUnrolled(chain: Chain): Smoothed {
  const { posteriors, logEvidence } = infer(unroll(trackerOf(chain)), chain.readings);
  const found = { ...blank(chain), logEvidence };
  posteriors.state.forEach((state, t) => {
    found.means[t] = state.mean()[0];
    found.variances[t] = state.variance()[0];
  });
  return found;
}

function benchmarkFilter(): Row[] {
  const workload = 'Filter, 4 states, 2 readings, 10,000 events';
  const chain = simulateChain(4, 2, 10_000);
  const [found, theirs] = [filterOurs(chain), filterTheirs(chain)];
  checkAgreement(found.means, theirs.means, 1e-7, `${workload}, means`);
  checkAgreement(found.variances, theirs.variances, 1e-7, `${workload}, variances`);
  checkSmoothed(found, filterByHand(chain), workload);
  const [ours, peer, floor] = shortestTimes(
    [filterOurs, filterTheirs, filterByHand].map((filter) => () => filter(chain)),
    15,
  );
  return [
    { workload, peer: 'kalman-filter', ours, theirs: peer },
    { workload, peer: 'a hand-written loop', ours, theirs: floor },
  ];
}

export async function benchmarkStreams(): Promise<Row[]> {
  const chain = simulateChain(2, 2, 50_000);
  return [
    ...(await againstStatsmodels('2 states, 50,000 steps, through unroll', chain, () => smoothUnrolled(chain))),
    ...benchmarkFilter(),
  ];
}

// Tracks a target from its range and bearing, with each way of passing a Gaussian through a nonlinear map.
import { createFilter, createRng, infer, multiply, MvNormal, mvNormal, onlineModel } from 'marginalia';
import { transform, unroll, type MultivariateDistribution } from 'marginalia';
import { sampleNormal } from 'marginalia/core';

const diagonal = (entries: number[]) => entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)));

// The state is the position east and north, and then the velocity.
const MOTION = [
  [1, 0, 1, 0],
  [0, 1, 0, 1],
  [0, 0, 1, 0],
  [0, 0, 0, 1],
];
const DRIFT = diagonal([0, 0, 0.01, 0.01]);
const [RANGE_STD, BEARING_STD] = [0.5, 0.1];
const sight = ([east, north]: number[]) => [Math.hypot(east, north), Math.atan2(north, east)];

const rng = createRng(3);
const path = Array.from({ length: 60 }, (_, t) => [40 - 0.012 * t * t + 0.4 * t, -25 + t]);
const readings = path
  .map(sight)
  .map(([range, bearing]) => [range + RANGE_STD * sampleNormal(rng), bearing + BEARING_STD * sampleNormal(rng)]);

const tracker = (method: string) =>
  onlineModel(
    { state: new MvNormal({ mean: [35, -15, 0, 0], covariance: diagonal([100, 100, 1, 1]) }) },
    (m, previous, reading: number[]) => {
      const state = m.latent(mvNormal({ mean: multiply(MOTION, previous.state), covariance: DRIFT }));
      const covariance = diagonal([RANGE_STD ** 2, BEARING_STD ** 2]);
      m.observe(mvNormal({ mean: transform(sight, state, { method }), covariance }), reading);
      return { state };
    },
  );

function meanError(states: readonly MultivariateDistribution[]): string {
  const errors = states.map((state, t) => Math.hypot(state.mean()[0] - path[t][0], state.mean()[1] - path[t][1]));
  return (errors.reduce((sum, error) => sum + error) / errors.length).toFixed(2).padStart(9);
}

console.log('Mean distance from the true position\nmethod          filter smoother');
for (const method of ['linearize', 'unscented', 'gaussHermite', 'iterated']) {
  const filter = createFilter(tracker(method));
  const filtered = readings.map((reading) => filter.update(reading).posteriors.state);
  const smoothed = infer(unroll(tracker(method)), readings).posteriors.state;
  console.log(method.padEnd(13) + meanError(filtered) + meanError(smoothed));
}

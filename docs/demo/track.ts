import { multiply, MvNormal, mvNormal, onlineModel } from 'marginalia';

export interface Reading {
  /** In pixels, or null where the sensor is blind. */
  readonly position: number[] | null;
  /** The covariance of its error, which depends on where the sensor looks. */
  readonly noise: number[][];
}

const diagonal = (...d: number[]) => d.map((x, i) => d.map((_, j) => (i === j ? x : 0)));

// The state is a position and a velocity, which friction slows and pushes change.
const motion = [
  [1, 0, 1, 0],
  [0, 1, 0, 1],
  [0, 0, 0.98, 0],
  [0, 0, 0, 0.98],
];
const pushes = diagonal(1, 1, 1.5, 1.5);
const sensor = diagonal(1, 1, 1, 1).slice(0, 2);
const start = new MvNormal({ mean: [0, 0, 0, 0], covariance: diagonal(1e6, 1e6, 100, 100) });

export const track = onlineModel({ state: start }, (m, previous, reading: Reading) => {
  const state = m.latent(mvNormal({ mean: multiply(motion, previous.state), covariance: pushes }));
  m.observe(mvNormal({ mean: multiply(sensor, state), covariance: reading.noise }), reading.position);
  return { state };
});

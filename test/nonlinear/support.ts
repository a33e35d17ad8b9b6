import { expect } from 'chai';
import type { Distribution, UnivariateDistribution } from 'marginalia';

export const TIGHT = { tolerance: 1e-13, maxIterations: 2000 };

/** Compares nested numbers, relative to the largest expected entry unless a scale is given. */
export function expectNear(actual: unknown, expected: unknown, tolerance: number, scale?: number): void {
  const [found, wanted] = [actual, expected].map((value) => [value].flat(4) as number[]);
  const allowed = tolerance * (scale ?? Math.max(...wanted.map(Math.abs)));
  expect(found).to.have.length(wanted.length);
  wanted.forEach((entry, i) => expect(found[i], `entry ${i}`).to.be.closeTo(entry, allowed));
}

export const logNormal = (x: number, mean: number, variance: number) =>
  -((x - mean) ** 2 / variance + Math.log(2 * Math.PI * variance)) / 2;

export interface Summary {
  mean: number;
  variance: number;
  logMass: number;
}

/** Moments of a log density by Simpson's rule on an even grid. */
export function onGrid(logDensity: (x: number) => number, from: number, to: number, steps = 20_000): Summary {
  const width = to - from;
  const logs = Array.from({ length: steps + 1 }, (_, k) => logDensity(from + (width * k) / steps));
  const top = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((log, k) => Math.exp(log - top) * (k % steps === 0 ? 1 : k % 2 ? 4 : 2));
  const sum = (f: (share: number) => number) => weights.reduce((total, weight, k) => total + weight * f(k / steps), 0);
  const mass = sum(() => 1);
  const centre = sum((share) => share) / mass;
  return {
    mean: from + width * centre,
    variance: (width ** 2 * sum((share) => (share - centre) ** 2)) / mass,
    logMass: top + Math.log((mass * width) / steps / 3),
  };
}

/** The moments of the sum of several densities. */
export function merged(...parts: Summary[]): Summary {
  const top = Math.max(...parts.map(({ logMass }) => logMass));
  const sum = (f: (part: Summary) => number) =>
    parts.reduce((total, part) => total + Math.exp(part.logMass - top) * f(part), 0);
  const mass = sum(() => 1);
  const mean = sum((part) => part.mean) / mass;
  const variance = sum((part) => part.variance + (part.mean - mean) ** 2) / mass;
  return { mean, variance, logMass: top + Math.log(mass) };
}

/** The mean is compared in standard deviations. */
export function expectSummary(
  { posteriors, logEvidence }: { posteriors: Distribution<number>; logEvidence: number },
  { mean, variance, logMass }: Summary,
  tolerance: number,
): void {
  const found = posteriors as UnivariateDistribution;
  expect(found.mean(), 'mean').to.be.closeTo(mean, tolerance * Math.sqrt(variance) + 1e-15 * Math.abs(mean));
  expect(found.variance(), 'variance').to.be.closeTo(variance, tolerance * variance);
  expect(logEvidence, 'evidence').to.be.closeTo(logMass, tolerance * Math.max(1, Math.abs(logMass)));
}

/** Moments of a log density of two numbers, by the midpoint rule. */
export function onPlane(logDensity: (x: number[]) => number, from: number[], to: number[], steps = 400) {
  const cell = [0, 1].map((i) => (to[i] - from[i]) / steps);
  const points = Array.from({ length: steps ** 2 }, (_, k) =>
    [k % steps, Math.floor(k / steps)].map((index, i) => from[i] + (index + 0.5) * cell[i]),
  );
  const logs = points.map(logDensity);
  const top = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((log) => Math.exp(log - top));
  const sum = (f: (x: number[]) => number) => weights.reduce((total, weight, k) => total + weight * f(points[k]), 0);
  const mass = sum(() => 1);
  const mean = [0, 1].map((i) => sum((x) => x[i]) / mass);
  const covariance = [0, 1].map((i) => [0, 1].map((j) => sum((x) => (x[i] - mean[i]) * (x[j] - mean[j])) / mass));
  return { mean, covariance, logMass: top + Math.log(mass * cell[0] * cell[1]) };
}

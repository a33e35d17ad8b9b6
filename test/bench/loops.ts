import { add, createRng, infer, model, multiply, normal, type Model } from 'marginalia';
import { sampleNormal } from 'marginalia/core';
import { shortestTime, type Row } from './harness.js';

const line = model((m, readings: readonly number[]) => {
  const [intercept, slope] = [0, 1].map(() => m.latent(normal({ mean: 0, variance: 1e4 })));
  readings.forEach((y, x) => m.observe(normal({ mean: add(intercept, multiply(x, slope)), variance: 1 }), y));
  return { intercept, slope };
});

const trend = model((m, readings: readonly number[]) => {
  let level = m.latent(normal({ mean: 0, variance: 1e4 }));
  let slope = m.latent(normal({ mean: 0, variance: 1 }));
  return readings.map((reading) => {
    level = m.latent(normal({ mean: add(level, slope), variance: 0.05 }));
    slope = m.latent(normal({ mean: slope, variance: 0.001 }));
    m.observe(normal({ mean: level, variance: 1 }), reading);
    return { level, slope };
  });
});

function scaling(workload: string, loopy: Model<readonly number[]>): Row {
  const rng = createRng(1);
  const readings = Array.from({ length: 100_000 }, (_, t) => 3 + 0.01 * t + sampleNormal(rng));
  const pieces = Array.from({ length: 10 }, (_, i) => readings.slice(10_000 * i, 10_000 * (i + 1)));
  const solve = (data: number[]) => infer(loopy, data, { requireExact: true });
  return {
    workload,
    peer: 'itself, on 10 × 10,000',
    ours: shortestTime(() => solve(readings), 5),
    theirs: shortestTime(() => pieces.map(solve), 5),
  };
}

/** Time on a junction tree is linear if one long series takes as long as ten of a tenth the length. */
export async function benchmarkLoops(): Promise<Row[]> {
  return [scaling('Scalar-weight line, 100,000 rows', line), scaling('Scalar level and slope, 100,000 steps', trend)];
}

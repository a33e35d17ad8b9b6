// A sensor that reads at most 10. A reading at the limit says only that the noisy level was at least that.
import { createRng, gamma, infer, Interval, model, normal } from 'marginalia';
import { sampleNormal } from 'marginalia/core';

const LIMIT = 10;
const SATURATED = new Interval(LIMIT, Infinity);

const rng = createRng(1);
const truth = Array.from({ length: 200 }, (_, t) => 8 + 3 * Math.sin(t / 12));
const readings = truth.map((level) => Math.min(LIMIT, level + sampleNormal(rng)));

const gauge = model((m, knowsLimit: boolean) => {
  const precision = m.latent(gamma({ shape: 1, rate: 1 }));
  let level = m.latent(normal({ mean: 8, std: 5 }));
  const levels = readings.map((reading) => {
    level = m.latent(normal({ mean: level, std: 0.3 }));
    const sensed = normal({ mean: level, precision });
    if (knowsLimit && reading === LIMIT) m.constrain(sensed, SATURATED);
    else m.observe(sensed, reading);
    return level;
  });
  return { levels, precision };
});

const peaks = truth.flatMap((level, t) => (level > LIMIT ? [t] : []));
const average = (of: (t: number) => number) => (peaks.reduce((sum, t) => sum + of(t), 0) / peaks.length).toFixed(2);

console.log(`${readings.filter((reading) => reading === LIMIT).length} of ${readings.length} readings are saturated.`);
console.log(`The truth:      peaks average ${average((t) => truth[t])}, noise 1.00`);
for (const knowsLimit of [false, true]) {
  const { levels, precision } = infer(gauge, knowsLimit).posteriors;
  const label = knowsLimit ? 'As constraints:' : 'At face value: ';
  console.log(
    `${label} peaks average ${average((t) => levels[t].mean())}, noise ${(precision.mean() ** -0.5).toFixed(2)}`,
  );
}

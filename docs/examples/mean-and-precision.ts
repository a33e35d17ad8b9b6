// The unknown mean and spread of Old Faithful's long eruptions: as numbers, and as vectors with the wait before each.
import { gamma, infer, model, mvNormal, normal, wishart } from 'marginalia';
import { readColumns } from './data/index.js';

const { eruptions, waiting } = readColumns('old-faithful.csv');
const long = eruptions.map((minutes, i) => [minutes, waiting[i]]).filter(([minutes]) => minutes > 3);

const durations = model((m) => {
  const mean = m.latent(normal({ mean: 0, std: 100 }));
  const precision = m.latent(gamma({ shape: 1, rate: 0.1 }));
  for (const [minutes] of long) m.observe(normal({ mean, precision }), minutes);
  return { mean, next: m.latent(normal({ mean, precision })) };
});

const pairs = model((m) => {
  const mean = m.latent(
    mvNormal({
      mean: [0, 0],
      covariance: [
        [1e4, 0],
        [0, 1e4],
      ],
    }),
  );
  const precision = m.latent(
    wishart({
      degreesOfFreedom: 2,
      scale: [
        [5, 0],
        [0, 0.02],
      ],
    }),
  );
  for (const pair of long) m.observe(mvNormal({ mean, precision }), pair);
  return { next: m.latent(mvNormal({ mean, precision })) };
});

const { mean, next } = infer(durations).posteriors;
console.log(`Mean duration: ${mean.mean().toFixed(2)} ± ${mean.std().toFixed(2)} minutes`);
console.log(`The next one: ${next.mean().toFixed(2)} ± ${next.std().toFixed(2)} minutes`);
const [[a, b], [, d]] = infer(pairs).posteriors.next.covariance();
console.log(`Correlation of duration and wait: ${(b / Math.sqrt(a * d)).toFixed(2)}`);

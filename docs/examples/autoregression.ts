// Weekly carbon dioxide at Mauna Loa as an autoregression with unknown coefficients, through its gaps and beyond its end.
import { dot, gamma, infer, model, mvNormal, normal, stack, type ScalarInput } from 'marginalia';
import { readColumns } from './data/index.js';

const ORDER = 3;
const AHEAD = 4;
// The first five years have many missing weeks.
const readings = readColumns('co2.csv')
  .co2.slice(0, 260)
  .map((ppm) => ppm - 315);
const zeros = Array<number>(ORDER + 1).fill(0);

const series = model((m) => {
  const coefficients = m.latent(mvNormal({ mean: zeros, covariance: zeros.map((_, i) => zeros.with(i, 1)) }));
  const precision = m.latent(gamma({ shape: 1, rate: 0.1 }));
  let lags: ScalarInput[] = readings.slice(0, ORDER).reverse();
  const weeks = [...readings.slice(ORDER), ...Array<null>(AHEAD).fill(null)].map((reading) => {
    // A missing week is a latent variable, so the mean of the next is a product of two.
    const week = m.observe(normal({ mean: dot(coefficients, stack([...lags, 1])), precision }), reading);
    lags = [week, ...lags.slice(0, -1)];
    return week;
  });
  return { coefficients, forecasts: weeks.slice(-AHEAD) };
});

const { coefficients, forecasts } = infer(series).posteriors;
console.log(`Missing weeks: ${readings.filter(Number.isNaN).length}`);
console.log(
  `Coefficients, and the intercept: ${coefficients
    .mean()
    .map((entry) => entry.toFixed(2))
    .join(', ')}`,
);
forecasts.forEach((week, i) =>
  console.log(`${i + 1} ahead: ${(315 + week.mean()).toFixed(1)} ± ${week.std().toFixed(1)} ppm`),
);

// Employment in the United States from 1947 to 1962 (Longley), regressed on three series with unknown noise.
import { dot, gamma, infer, model, mvNormal, normal } from 'marginalia';
import { readColumns } from './data/index.js';

const data = readColumns('longley.csv');
const names = ['UNEMP', 'ARMED', 'YEAR'];
const rows = data.TOTEMP.map((_, i) => [1, ...names.map((name) => data[name][i] - data[name][0])]);
const zeros = rows[0].map(() => 0);

const employment = model((m) => {
  const weights = m.latent(mvNormal({ mean: zeros, covariance: zeros.map((_, i) => zeros.with(i, 1e10)) }));
  const precision = m.latent(gamma({ shape: 1, rate: 1e4 }));
  rows.forEach((row, i) => m.observe(normal({ mean: dot(row, weights), precision }), data.TOTEMP[i]));
  return { weights, precision };
});

const { weights, precision } = infer(employment).posteriors;
['1947', ...names].forEach((name, i) => {
  console.log(`${name}: ${weights.mean()[i].toFixed(2)} ± ${weights.std()[i].toFixed(2)}`);
});
console.log(`Noise: ${(precision.mean() ** -0.5).toFixed(0)} thousand people`);

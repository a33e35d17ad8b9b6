// The level of the Nile behind its yearly flow, with both noises learnt from the data.
import { gamma, infer, model, normal, subtract, type UnivariateDistribution } from 'marginalia';
import { plotSeries } from 'marginalia-plot';
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { readColumns } from './data/index.js';
import { terminalChart } from './terminal-chart.js';

const { year: years, flow: readings } = readColumns('nile.csv');
const indexOf = (year: number) => year - years[0];

// A missing reading gets a prediction, so five of them make a forecast.
const flow = [...readings, null, null, null, null, null];

const river = model((m, known?: { drift: number; noise: number }) => {
  const precisionOf = (variance?: number) => (variance ? 1 / variance : m.latent(gamma({ shape: 1, rate: 1000 })));
  const [drift, noise] = [precisionOf(known?.drift), precisionOf(known?.noise)];
  let level = m.latent(normal({ mean: 1000, variance: 1e6 }));
  const steps = flow.map((reading) => {
    level = m.latent(normal({ mean: level, precision: drift }));
    return { level, reading: m.observe(normal({ mean: level, precision: noise }), reading) };
  });
  const levels = steps.map((step) => step.level);
  const fall = subtract(levels[indexOf(1896)], levels[indexOf(1902)]);
  return { drift, noise, levels, fall, forecast: steps[steps.length - 1].reading };
});

const band = (d: UnivariateDistribution) =>
  `${d.mean().toFixed(0)} (95%: ${d.quantile(0.025).toFixed(0)} to ${d.quantile(0.975).toFixed(0)})`;
const spread = (precision: UnivariateDistribution | number) =>
  (typeof precision === 'number' ? precision : precision.mean()) ** -0.5;

const learnt = infer(river);
const { drift, noise, levels, fall, forecast } = learnt.posteriors;
const fixed = infer(river, { drift: 1469.1, noise: 15099 });

console.log(`The Nile at Aswan, in 10⁸ m³ a year: level (●), its 95% band (░) and readings (·)\n`);
console.log(terminalChart(levels, flow, years[0]));
console.log(`
Fall around 1899, from 1896 to 1902: ${band(fall)}
Flow forecast for ${years[0] + flow.length - 1}: ${band(forecast)}
Learnt standard deviations: ${spread(drift).toFixed(0)} for the level's yearly drift, ${spread(noise).toFixed(0)} for a reading
Log evidence: at least ${learnt.logEvidence.toFixed(2)}, after ${learnt.iterations} iterations
With the variances fixed at 1469.1 and 15099: ${fixed.logEvidence.toFixed(2)} (exact: ${fixed.exact})`);

const file = resolve('nile.svg');
const labels = { title: 'The level of the Nile, with its 95% band', yLabel: 'Flow, 10⁸ m³ a year' };
writeFileSync(file, plotSeries(levels, { x: flow.map((_, t) => years[0] + t), readings: flow, ...labels }));
console.log(`The plot is in ${file}`);

// Whether an eruption of Old Faithful is long, from the wait that goes with it: logistic against probit regression.
import { bernoulli, dot, infer, model, mvNormal } from 'marginalia';
import { readColumns } from './data/index.js';

const { eruptions, waiting } = readColumns('old-faithful.csv');
const features = (minutes: number) => [1, (minutes - 70) / 10];
const waits = [60, 65, 70, 75];

const classifier = model((m, link: 'logit' | 'probit') => {
  const weights = m.latent(
    mvNormal({
      mean: [0, 0],
      covariance: [
        [25, 0],
        [0, 25],
      ],
    }),
  );
  const isLong = (minutes: number) => {
    const score = dot(features(minutes), weights);
    return bernoulli(link === 'logit' ? { logit: score } : { probit: score });
  };
  waiting.forEach((minutes, i) => m.observe(isLong(minutes), eruptions[i] > 3));
  // These average over the uncertain weights, so they are less extreme than the best fit alone would make them.
  return { weights, forecasts: waits.map((minutes) => m.latent(isLong(minutes))) };
});

for (const link of ['logit', 'probit'] as const) {
  const { posteriors, logEvidence } = infer(classifier, link);
  const [slope, spread] = [posteriors.weights.mean()[1], posteriors.weights.std()[1]];
  console.log(`${link}: slope ${slope.toFixed(2)} ± ${spread.toFixed(2)}, log evidence ${logEvidence.toFixed(2)}`);
  posteriors.forecasts.forEach((forecast, i) => {
    console.log(`  P(long | ${waits[i]} minutes) = ${forecast.probabilities()[1].toFixed(3)}`);
  });
}

// Old Faithful's eruptions in order, as a hidden Markov model with unknown transitions and emissions.
import { categorical, dirichlet, gamma, infer, model, normal, select, type Variable } from 'marginalia';
import { readColumns } from './data/index.js';

const geyser = model((m, durations: readonly (number | null)[]) => {
  const kinds = [0, 1];
  const transitions = kinds.map(() => m.latent(dirichlet({ alpha: [1, 1] })));
  const means = kinds.map(() => m.latent(normal({ mean: 3, std: 10 })));
  const precisions = kinds.map(() => m.latent(gamma({ shape: 1, rate: 0.1 })));
  let kind: Variable<'finite'> | undefined;
  const readings = durations.map((minutes) => {
    kind = m.latent(categorical({ p: kind ? select(kind, transitions) : [0.5, 0.5] }));
    return m.observe(normal({ mean: select(kind, means), precision: select(kind, precisions) }), minutes);
  });
  return { transitions, means, next: readings[readings.length - 1] };
});

const { transitions, means, next } = infer(geyser, [...readColumns('old-faithful.csv').eruptions, null]).posteriors;
means.forEach((mean, k) => {
  const again = 100 * transitions[k].mean()[k];
  console.log(
    `An eruption of ${mean.mean().toFixed(1)} minutes is followed by its like ${again.toFixed(0)}% of the time`,
  );
});
console.log(`The next is shorter than 3 minutes with probability ${next.cdf(3).toFixed(2)}`);

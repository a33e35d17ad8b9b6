// Simulated machines of two kinds, each watched for its own number of weeks. The evidence tells how many kinds there are.
import { categorical, createRng, dirichlet, gamma, infer, model, multiply, Poisson, poisson, select } from 'marginalia';

const rng = createRng(1);
const machines = Array.from({ length: 150 }, () => {
  const weeks = 5 + Math.floor(10 * rng());
  return { weeks, faults: new Poisson({ rate: weeks * (rng() < 0.7 ? 0.2 : 1.5) }).sample(rng) };
});

const fleet = model((m, kinds: number) => {
  const shares = m.latent(dirichlet({ alpha: Array<number>(kinds).fill(1) }));
  const rates = Array.from({ length: kinds }, () => m.latent(gamma({ shape: 1, rate: 1 })));
  for (const { weeks, faults } of machines) {
    const kind = m.latent(categorical({ p: shares }));
    m.observe(poisson({ rate: multiply(weeks, select(kind, rates)) }), faults);
  }
  return { shares, rates };
});

for (const kinds of [1, 2, 3]) {
  const { posteriors, logEvidence } = infer(fleet, kinds);
  const found = posteriors.rates.map(
    (rate, k) => `${(100 * posteriors.shares.mean()[k]).toFixed(0)}% at ${rate.mean().toFixed(2)}`,
  );
  console.log(`Log evidence at least ${logEvidence.toFixed(1)} for faults a week of ${found.join(', ')}`);
}

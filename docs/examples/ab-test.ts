// An A/B test on made-up daily counts, updated each day. Every result is exact.
import { Beta, binomial, createFilter, onlineModel } from 'marginalia';

interface Day {
  visitors: readonly number[];
  buyers: readonly number[];
}

const flat = new Beta({ alpha: 1, beta: 1 });
const test = createFilter(
  onlineModel({ rates: [flat, flat] }, (m, { rates }, { visitors, buyers }: Day) => {
    rates.forEach((p, arm) => m.observe(binomial({ n: visitors[arm], p }), buyers[arm]));
    return { rates };
  }),
);

const days: Day[] = [
  { visitors: [210, 198], buyers: [11, 13] },
  { visitors: [405, 422], buyers: [18, 29] },
  { visitors: [388, 379], buyers: [20, 27] },
];

days.forEach((day, i) => {
  const [a, b] = test.update(day).posteriors.rates;
  const isBetter = b.expectation((rate) => a.cdf(rate));
  const rates = [a, b].map((rate) => `${(100 * rate.mean()).toFixed(1)}%`).join(' against ');
  console.log(`Day ${i + 1}: ${rates}. B is better with probability ${isBetter.toFixed(3)}`);
});

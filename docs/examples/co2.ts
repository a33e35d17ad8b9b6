// Weekly CO2 at Mauna Loa: filter a trend and a yearly cycle, flag the surprises, and forecast two years.
import { createFilter, dot, multiply, MvNormal, mvNormal, normal, onlineModel } from 'marginalia';
import { readColumns, readTextColumns } from './data/index.js';

const { week: weeks } = readTextColumns('co2.csv');
const { co2 } = readColumns('co2.csv');

const WEEKS_PER_YEAR = 365.25 / 7;

const diagonal = (entries: number[]) => entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)));

function rotation(cyclesPerYear: number): number[][] {
  const angle = (2 * Math.PI * cyclesPerYear) / WEEKS_PER_YEAR;
  return [
    [Math.cos(angle), Math.sin(angle)],
    [-Math.sin(angle), Math.cos(angle)],
  ];
}

// The state is three pairs: level and slope, the yearly wave, and the half-yearly wave.
const growth = [
  [1, 1],
  [0, 1],
];
const transition = [growth, rotation(1), rotation(2)].flatMap((block, pair) =>
  block.map((row) =>
    Array<number>(6)
      .fill(0)
      .toSpliced(2 * pair, 2, ...row),
  ),
);
const drift = diagonal([0.01, 1e-7, 1e-4, 1e-4, 1e-4, 1e-4]);
const start = new MvNormal({ mean: [315, 0, 0, 0, 0, 0], covariance: diagonal([100, 0.01, 10, 10, 10, 10]) });

const atmosphere = onlineModel({ state: start }, (m, previous, ppm: number | null) => {
  const state = m.latent(mvNormal({ mean: multiply(transition, previous.state), covariance: drift }));
  const reading = m.observe(normal({ mean: dot([1, 0, 1, 0, 1, 0], state), variance: 0.1 }), ppm);
  return { state, reading, growth: dot([0, WEEKS_PER_YEAR, 0, 0, 0, 0], state) };
});

const filter = createFilter(atmosphere);
console.log('Weeks whose reading had a log density below -6:');
weeks.forEach((week, t) => {
  const [expected] = filter.forecast([null]);
  const { stepLogEvidence } = filter.update(co2[t]);
  if (stepLogEvidence > -6) return;
  console.log(
    `  ${week}: ${co2[t].toFixed(1)} ppm, where ${expected.posteriors.reading.mean().toFixed(1)} was expected`,
  );
});

const ahead = filter.forecast(Array<null>(104).fill(null));
const { posteriors, logEvidence, exact } = ahead[0];
console.log(`\nLog evidence of ${weeks.length} weeks: ${logEvidence.toFixed(1)} (exact: ${exact})`);
console.log(`Growth: ${posteriors.growth.mean().toFixed(2)} ± ${posteriors.growth.std().toFixed(2)} ppm a year`);
console.log(`\nForecast from ${weeks.at(-1)}, with 95% intervals:`);
for (const horizon of [13, 26, 52, 104]) {
  const { reading } = ahead[horizon - 1].posteriors;
  const [low, middle, high] = [0.025, 0.5, 0.975].map((p) => reading.quantile(p).toFixed(1));
  console.log(`  ${String(horizon).padStart(3)} weeks on: ${middle} ppm (${low} to ${high})`);
}

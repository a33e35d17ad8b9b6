import { infer, Interval, model, normal, normalQuantile, subtract, type Distribution } from 'marginalia';
import { rate_1vs1, Rating } from 'ts-trueskill';
import { checkAgreement, shortestTimes, type Row } from './harness.js';

/** TrueSkill's usual settings, which are the peer's defaults. */
const [MEAN, STD, LUCK, DRIFT, DRAW_PROBABILITY] = [25, 25 / 3, 25 / 6, 25 / 300, 0.1];
const MARGIN = normalQuantile((1 + DRAW_PROBABILITY) / 2) * Math.SQRT2 * LUCK;
const [WIN, DRAW] = [new Interval(MARGIN, Infinity), new Interval(-MARGIN, MARGIN)];

// A short season keeps the peer's batches as brief as ours, so that a busy machine interrupts both alike.
const PLAYERS = 4;
export const GAMES = Array.from({ length: 10 }, (_, i) => ({
  first: (7 * i) % PLAYERS,
  second: (7 * i + 1 + (i % (PLAYERS - 1))) % PLAYERS,
  isDraw: i % 10 === 0,
}));

interface Skill {
  mean: number;
  variance: number;
}

const game = model((m, { first, second, isDraw }: { first: Skill; second: Skill; isDraw: boolean }) => {
  const a = m.latent(normal({ mean: first.mean, variance: first.variance + DRIFT ** 2 }));
  const b = m.latent(normal({ mean: second.mean, variance: second.variance + DRIFT ** 2 }));
  m.constrain(subtract(normal({ mean: a, std: LUCK }), normal({ mean: b, std: LUCK })), isDraw ? DRAW : WIN);
  return [a, b];
});

const skillOf = (posterior: Distribution<number>): Skill => ({
  mean: posterior.mean(),
  variance: posterior.variance(),
});

export function ourSeason(): number[] {
  const skills = Array.from({ length: PLAYERS }, () => ({ mean: MEAN, variance: STD ** 2 }));
  for (const { first, second, isDraw } of GAMES) {
    const { posteriors } = infer(game, { first: skills[first], second: skills[second], isDraw });
    skills[first] = skillOf(posteriors[0]);
    skills[second] = skillOf(posteriors[1]);
  }
  return skills.flatMap(({ mean, variance }) => [mean, Math.sqrt(variance)]);
}

function theirSeason(): number[] {
  const ratings = Array.from({ length: PLAYERS }, () => new Rating(MEAN, STD));
  for (const { first, second, isDraw } of GAMES) {
    [ratings[first], ratings[second]] = rate_1vs1(ratings[first], ratings[second], isDraw);
  }
  return ratings.flatMap(({ mu, sigma }) => [mu, sigma]);
}

/** One-against-one updates through a season of wins and draws, each a call of `infer`. */
export async function benchmarkRating(): Promise<Row[]> {
  // The peer's normal quantile and distribution function are good to about seven digits.
  checkAgreement(ourSeason(), theirSeason(), 1e-5, 'Ratings');
  const [ours, theirs] = shortestTimes([ourSeason, theirSeason]).map((seconds) => seconds / GAMES.length);
  return [{ workload: 'One-against-one rating update', peer: 'ts-trueskill', ours, theirs }];
}

// Skill ratings from games between teams, with draws and a free-for-all, all in one model.
import { add, infer, Interval, model, normal, subtract, type Variable } from 'marginalia';

const LUCK = 25 / 6;
const MARGIN = 0.74;
const [WIN, DRAW] = [new Interval(MARGIN, Infinity), new Interval(-MARGIN, MARGIN)];

/** The teams of a game, best first. Teams with equal ranks drew. */
interface Game {
  teams: string[][];
  ranks: number[];
}

const players = ['Amber', 'Blue', 'Coral', 'Dune', 'Ember'];
const season: Game[] = [
  { teams: [['Amber'], ['Blue']], ranks: [1, 2] },
  { teams: [['Coral'], ['Amber']], ranks: [1, 1] },
  {
    teams: [
      ['Amber', 'Dune'],
      ['Blue', 'Ember'],
    ],
    ranks: [1, 2],
  },
  { teams: [['Coral'], ['Amber'], ['Ember'], ['Dune'], ['Blue']], ranks: [1, 2, 3, 3, 5] },
  {
    teams: [
      ['Coral', 'Blue'],
      ['Dune', 'Ember'],
    ],
    ranks: [1, 2],
  },
];

const league = model((m, games: Game[]) => {
  const skills = Object.fromEntries(players.map((name) => [name, m.latent(normal({ mean: 25, std: 25 / 3 }))]));
  const performance = (team: string[]): Variable<'scalar'> =>
    m.latent(team.map((name) => normal({ mean: skills[name], std: LUCK })).reduce((sum, term) => add(sum, term)));
  for (const { teams, ranks } of games) {
    const results = teams.map(performance);
    for (let i = 1; i < teams.length; i++) {
      m.constrain(subtract(results[i - 1], results[i]), ranks[i - 1] === ranks[i] ? DRAW : WIN);
    }
  }
  // A game that has not been played has no constraint, so its lead is a prediction.
  const lead = m.latent(subtract(performance(['Amber', 'Blue']), performance(['Coral', 'Dune'])));
  return { skills, lead };
});

const { posteriors, iterations } = infer(league, season);
console.log(`Skills after ${iterations} iterations:`);
for (const name of players) {
  const skill = posteriors.skills[name];
  console.log(`  ${name.padEnd(6)} ${skill.mean().toFixed(1)} ± ${skill.std().toFixed(1)}`);
}

const percent = (p: number) => `${(100 * p).toFixed(0)}%`;
const [loss, noWin] = [posteriors.lead.cdf(-MARGIN), posteriors.lead.cdf(MARGIN)];
console.log(
  `Amber and Blue against Coral and Dune: win ${percent(1 - noWin)}, draw ${percent(noWin - loss)}, lose ${percent(loss)}`,
);

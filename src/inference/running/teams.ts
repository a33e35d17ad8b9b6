import type { Seeding } from '../planning/seeding.js';

/** The most cells of a table that get a cluster each. */
const MAX_CELLS = 64;

const sharesTable = ({ features }: Seeding): boolean => features.some(({ shared }) => shared);

/** Whether the selectors of two seedings come in pairs, each of which picks for the same readings. */
function arePaired(one: Seeding, other: Seeding): boolean {
  if (one.variables.length !== other.variables.length) return false;
  const [own, theirs] = [one, other].map(({ features }) => features.filter(({ shared }) => shared));
  return (
    own.length === theirs.length &&
    own.every(
      ({ shared, selectors }, i) =>
        shared === theirs[i].shared && selectors.every((selector, j) => selector === theirs[i].selectors[j]),
    )
  );
}

/** Groups the seedings that are clustered as one. Of those that share a table, the fewest selectors come first. */
export function findTeams(seedings: readonly Seeding[]): Seeding[][] {
  const teams: Seeding[][] = [];
  for (const seeding of seedings.filter(sharesTable)) {
    const hasRoom = (team: readonly Seeding[]): boolean =>
      team.reduce((cells, { categoryCount }) => cells * categoryCount, seeding.categoryCount) <= MAX_CELLS;
    if (!teams.find((team) => hasRoom(team) && arePaired(team[0], seeding))?.push(seeding)) teams.push([seeding]);
  }
  teams.sort(([one], [other]) => one.variables.length - other.variables.length);
  return [...seedings.filter((seeding) => !sharesTable(seeding)).map((seeding) => [seeding]), ...teams];
}

/** Divides a seeding's selectors by the labels of those that index a table with them, if it shares any. */
export function stratify(seeding: Seeding, labelled: ReadonlyMap<Seeding, Int32Array>): number[][] | undefined {
  if (!sharesTable(seeding)) return undefined;
  const own = new Map(seeding.features.map(({ shared, selectors }) => [shared, selectors]));
  const keys = Array.from(seeding.variables, () => '');
  for (const [{ features }, labels] of labelled) {
    const beside = new Int32Array(keys.length);
    for (const { shared, selectors } of features)
      if (shared) own.get(shared)?.forEach((selector, i) => (beside[selector] = labels[selectors[i]]));
    beside.forEach((label, selector) => (keys[selector] += ` ${label}`));
  }
  const strata = new Map<string, number[]>();
  keys.forEach((key, selector) => strata.get(key)?.push(selector) ?? strata.set(key, [selector]));
  return [...strata.values()];
}

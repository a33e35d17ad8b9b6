import bayesjs, { type INetwork, type INode } from 'bayesjs';
import { createRng } from 'marginalia';
import { BayesNet, type ProbabilityTable, type VariableDefinition } from 'marginalia-bayes-net';
import { checkAgreement, shortestTime, timeBatch, type Row } from './harness.js';

const VARIABLES = 40;
const QUERIES = 4;
const FINDINGS = 5;

/** Parents come from this many preceding variables, which keeps the loops short, as in diagnosis networks. */
const REACH = 8;

/** How many parents a variable has, drawn evenly from this list: about as many as in the ALARM network. */
const PARENT_COUNTS = [0, 0, 1, 1, 1, 1, 1, 2, 2, 3];

type Rng = () => number;
type States = Record<string, string>;

const pick = <Item>(items: readonly Item[], rng: Rng): Item => items[Math.floor(rng() * items.length)];

function pickSeveral<Item>(items: readonly Item[], count: number, rng: Rng): Item[] {
  const picked = new Set<Item>();
  while (picked.size < Math.min(count, items.length)) picked.add(pick(items, rng));
  return [...picked];
}

function randomTable([size, ...rest]: readonly number[], rng: Rng): ProbabilityTable {
  if (rest.length > 0) return Array.from({ length: size }, () => randomTable(rest, rng));
  const weights = Array.from({ length: size }, () => 0.05 + rng());
  const total = weights.reduce((sum, weight) => sum + weight);
  return weights.map((weight) => weight / total);
}

function randomNetwork(size: number, rng: Rng): BayesNet {
  const variables: VariableDefinition[] = [];
  for (let i = 0; i < size; i++) {
    const states = Array.from({ length: pick([2, 3, 4], rng) }, (_, state) => `s${state}`);
    const parents = pickSeveral(variables.slice(-REACH), pick(PARENT_COUNTS, rng), rng);
    const table = randomTable([...parents.map((parent) => parent.states.length), states.length], rng);
    variables.push({ name: `v${i}`, states, parents: parents.map(({ name }) => name), table });
  }
  return new BayesNet({ variables });
}

function toBayesjs({ variables }: BayesNet): INetwork {
  const statesOf = new Map(variables.map(({ name, states }) => [name, states]));
  const nodes = variables.map(({ name, states, parents, table }): INode => {
    let rows: { when: States; part: ProbabilityTable }[] = [{ when: {}, part: table }];
    for (const parent of parents) {
      rows = rows.flatMap(({ when, part }) =>
        (statesOf.get(parent) ?? []).map((state, i) => ({
          when: { ...when, [parent]: state },
          part: part[i] as ProbabilityTable,
        })),
      );
    }
    const cpt = rows.map(({ when, part }) => ({
      when,
      then: Object.fromEntries(states.map((state, i) => [state, part[i] as number])),
    }));
    return { id: name, states: [...states], parents: [...parents], cpt: parents.length > 0 ? cpt : cpt[0].then };
  });
  return Object.fromEntries(nodes.map((node) => [node.id, node]));
}

export function networkWorkload(size: number, queryCount: number) {
  const rng = createRng(1);
  const network = randomNetwork(size, rng);
  const queries = Array.from({ length: queryCount }, (): States => {
    const observed = pickSeveral(network.variables, FINDINGS, rng);
    return Object.fromEntries(observed.map(({ name, states }) => [name, pick(states, rng)]));
  });
  const run = () => queries.map((evidence) => network.query({ ...evidence }, { requireExact: true }).posteriors);
  return { network, queries, run };
}

/**
 * Times all the marginals of a generated network, under evidence on other variables at each query.
 *
 * bayesjs keeps its junction tree for as long as the network is the same object, as marginalia keeps its plan, and
 * both are timed with those in place. It also remembers the answer for each evidence object, so each query has a new one.
 */
export async function benchmarkBayesNet(): Promise<Row[]> {
  const workload = `All marginals of a network of ${VARIABLES} variables`;
  const { network, queries, run: ours } = networkWorkload(VARIABLES, QUERIES);
  const peerNetwork = toBayesjs(network);
  const theirs = () => queries.map((evidence) => bayesjs.inferAll(peerNetwork, { ...evidence }, { precision: 12 }));
  const flatten = (answers: Record<string, Record<string, number>>[]): number[] =>
    answers.flatMap((answer) => network.variables.flatMap(({ name, states }) => states.map((s) => answer[name][s])));
  checkAgreement(flatten(ours()), flatten(theirs()), 1e-9, workload);
  // The check has warmed bayesjs, whose calls take seconds.
  const peerSeconds = Math.min(timeBatch(theirs), timeBatch(theirs));
  return [{ workload, peer: 'bayesjs', ours: shortestTime(ours, 200) / QUERIES, theirs: peerSeconds / QUERIES }];
}

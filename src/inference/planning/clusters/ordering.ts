import { EliminationGraph } from './elimination-graph.js';

/** Lists of integers, end to end. List i runs from `starts[i]` to `starts[i + 1]`. */
export class Lists {
  readonly starts = [0];
  readonly entries: number[] = [];

  get count(): number {
    return this.starts.length - 1;
  }

  /** Ends a list, of the entries pushed since the last. */
  close(): void {
    this.starts.push(this.entries.length);
  }

  lengthOf(list: number): number {
    return this.starts[list + 1] - this.starts[list];
  }
}

export interface OrderingProblem {
  readonly sizes: readonly number[];
  /** The sets of variables that must each lie within one cluster. */
  readonly scopes: Lists;
  readonly isFinite: boolean;
  readonly budget: number;
  cost(sizes: readonly number[]): number;
}

/** Variables in the order of their elimination, with the neighbours that each had by then. */
export interface Ordering {
  readonly order: readonly number[];
  readonly separators: Lists;
  readonly cost: number;
}

/** Scores are whole numbers up to this, which hubs share. */
const WORST = 4095;

/** The most pairs of neighbours to link before giving up. So many would not fit in storage. */
const MAX_PAIRS = 2 ** 27;

/** A finite variable weighs this much for each bit. */
const PER_BIT = 4;

/** Counting fill is worth its time up to this many variables, if tables average more entries than `CHEAP`. */
const MAX_FOR_FILL = 5000;
const CHEAP = 24;

/** Eliminates the variable of least score, again and again. The score is its neighbours' weight, or else its fill. */
function eliminate(problem: OrderingProblem, byFill: boolean): Ordering | undefined {
  const { sizes, scopes } = problem;
  const weights = new Int32Array(sizes);
  if (problem.isFinite) sizes.forEach((size, i) => (weights[i] = Math.max(1, Math.round(PER_BIT * Math.log2(size)))));
  const graph = new EliminationGraph(weights);
  const scores = new Int32Array(sizes.length).fill(-1);
  const buckets: (number[] | undefined)[] = [];
  const stale = new Set<number>();
  let least = 0;

  const fillOf = (vertex: number): number => {
    if (graph.load[vertex] > 40 * PER_BIT) return WORST;
    const near = graph.listNeighbours(vertex, []);
    let fill = graph.load[vertex] / 64;
    for (let i = 1; i < near.length; i++)
      for (let j = 0; j < i; j++) if (!graph.has(near[i], near[j])) fill += sizes[near[i]] * sizes[near[j]];
    return Math.round(64 * Math.log2(1 + fill));
  };
  const rescore = (vertex: number): void => {
    const score = Math.min(WORST, byFill ? fillOf(vertex) : graph.load[vertex]);
    if (score === scores[vertex]) return;
    scores[vertex] = score;
    while (buckets.length <= score) buckets.push(undefined);
    (buckets[score] ??= []).push(vertex);
    least = Math.min(least, score);
  };
  const link = (entries: readonly number[], from: number, to: number, changesFill: boolean): void => {
    for (let i = from + 1; i < to; i++) {
      for (let j = from; j < i; j++) {
        if (!graph.connect(entries[i], entries[j]) || !changesFill) continue;
        for (const near of graph.listNeighbours(entries[i], [])) if (graph.has(near, entries[j])) stale.add(near);
      }
    }
  };

  for (let i = 0; i < scopes.count; i++) link(scopes.entries, scopes.starts[i], scopes.starts[i + 1], false);
  // Of equal scores the latest goes first, which substitutes a function's result before its inputs are eliminated.
  for (let vertex = 0; vertex < sizes.length; vertex++) rescore(vertex);
  const order: number[] = [];
  const separators = new Lists();
  const { entries } = separators;
  let [cost, pairs] = [0, 0];
  while (order.length < sizes.length) {
    const vertex = buckets[least]?.pop();
    if (vertex === undefined) least++;
    if (vertex === undefined || graph.isGone[vertex] || scores[vertex] !== least) continue;
    const from = entries.length;
    const to = graph.listNeighbours(vertex, entries).length;
    const cluster = [sizes[vertex]];
    for (let i = from; i < to; i++) cluster.push(sizes[entries[i]]);
    const work = problem.cost(cluster);
    cost += work;
    pairs += (to - from) ** 2 / 2;
    if (work > problem.budget || pairs > MAX_PAIRS) return undefined;
    order.push(vertex);
    separators.close();
    graph.isGone[vertex] = 1;
    link(entries, from, to, byFill);
    for (let i = from; i < to; i++) {
      graph.load[entries[i]] -= weights[vertex];
      rescore(entries[i]);
    }
    if (stale.size === 0) continue;
    stale.forEach(rescore);
    stale.clear();
  }
  return { order, separators, cost };
}

/** A cheap order of elimination, or nothing if none was found within the budget. */
export function findOrdering(problem: OrderingProblem): Ordering | undefined {
  const count = problem.sizes.length;
  const quick = eliminate(problem, false);
  if (!problem.isFinite || count > MAX_FOR_FILL || (quick && quick.cost <= CHEAP * count)) return quick;
  const careful = eliminate(problem, true);
  return careful && (!quick || careful.cost < quick.cost) ? careful : quick;
}

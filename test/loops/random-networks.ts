import { Categorical, categorical, createRng, model, select, type Variable } from 'marginalia';

interface Node {
  size: number;
  /** They may repeat. */
  parents: number[];
  /** One row for each configuration of the parents. */
  rows: number[][];
  seen: number | undefined;
  weights: number[] | undefined;
}

export type Network = Node[];

/** A network with some zeros in its tables, and evidence drawn from it, so that it is possible. */
export function randomNetwork(seed: number, count: number, zeros = 0.15): Network {
  const rng = createRng(seed);
  const below = (bound: number) => Math.floor(rng() * bound);
  const simplex = (size: number, zeroShare: number) => {
    const sure = below(size);
    const weights = Array.from({ length: size }, (_, i) => (i !== sure && rng() < zeroShare ? 0 : 0.1 + rng()));
    return weights.map((weight) => weight / weights.reduce((sum, own) => sum + own));
  };
  const network: Network = [];
  const drawn: number[] = [];
  for (let i = 0; i < count; i++) {
    const size = 2 + below(2);
    const parents = Array.from({ length: i === 0 ? 0 : below(4) }, () => below(i));
    const rowCount = parents.reduce((product, parent) => product * network[parent].size, 1);
    const rows = Array.from({ length: rowCount }, () => simplex(size, zeros));
    drawn.push(new Categorical({ p: rows[rowOf(network, parents, drawn)] }).sample(rng));
    const seen = rng() < 0.25 ? drawn[i] : undefined;
    network.push({
      size,
      parents,
      rows,
      seen,
      weights: seen === undefined && rng() < 0.2 ? simplex(size, 0) : undefined,
    });
  }
  return network;
}

const rowOf = (network: Network, parents: number[], values: number[]) =>
  parents.reduce((row, parent) => row * network[parent].size + values[parent], 0);

export const weightOf = (network: Network, values: number[]): number =>
  network.reduce((product, { parents, rows, seen, weights }, i) => {
    const fits = seen === undefined || seen === values[i] ? 1 : 0;
    return product * fits * rows[rowOf(network, parents, values)][values[i]] * (weights?.[values[i]] ?? 1);
  }, 1);

/** Every configuration with its posterior probability. */
export function enumerate(network: Network) {
  const all = network.reduce<number[][]>(
    (heads, { size }) => heads.flatMap((head) => Array.from({ length: size }, (_, value) => [...head, value])),
    [[]],
  );
  const weights = all.map((values) => weightOf(network, values));
  const evidence = weights.reduce((sum, weight) => sum + weight);
  const jointOf = (nodes: number[]) => {
    const table = Array<number>(nodes.reduce((product, node) => product * network[node].size, 1)).fill(0);
    all.forEach((values, i) => (table[rowOf(network, nodes, values)] += weights[i] / evidence));
    return table;
  };
  return { evidence, jointOf, largest: weights.reduce((most, weight) => Math.max(most, weight)) };
}

export const networkModel = model((m, network: Network) => {
  const variables: Variable<'finite'>[] = [];
  for (const { parents, rows, seen, weights } of network) {
    const nest = (flat: number[][], [first, ...rest]: number[]): unknown => {
      if (first === undefined) return flat[0];
      const step = flat.length / network[first].size;
      return Array.from({ length: network[first].size }, (_, i) => nest(flat.slice(i * step, (i + 1) * step), rest));
    };
    const selectors = parents.map((parent) => variables[parent]);
    const p = parents.length > 0 ? select(selectors, nest(rows, parents) as never) : rows[0];
    const factor = categorical({ p: p as never });
    const variable = seen === undefined ? m.latent(factor) : m.observe(factor, seen);
    if (weights) m.weight(variable, new Categorical({ p: weights }));
    variables.push(variable);
  }
  return variables;
});

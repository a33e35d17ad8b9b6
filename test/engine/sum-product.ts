import type { Computation, ModelBackend } from 'marginalia';

/** A factor on binary variables: its weight, given their states in the order of connecting. */
export type Weight = (states: number[]) => number;
export type Graph = ModelBackend<string, Weight>;

export const normalised = (weights: number[]) => weights.map((w) => w / weights.reduce((sum, x) => sum + x));
export const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);
const allStates = (count: number) => upTo(2 ** count).map((bits) => upTo(count).map((i) => (bits >> i) & 1));

export function addFactor(graph: Graph, variables: number[], weight: Weight): number {
  const factor = graph.addFactor(weight);
  variables.forEach((variable, index) => graph.connect(variable, factor, 'argument', index));
  return factor;
}

export function sumProduct(graph: Graph): Computation<number[]> {
  return ({ metadata }, inputs) => {
    if (metadata.type !== 'MessageToVariable') {
      return normalised([0, 1].map((state) => inputs.reduce((product, input) => product * input[state], 1)));
    }
    const { factorId, index } = metadata.connection;
    const weightOf = (state: number, others: number[]) =>
      others.reduce(
        (w, other, i) => w * inputs[i][other],
        graph.factorData(factorId)(others.toSpliced(index, 0, state)),
      );
    return normalised(
      [0, 1].map((state) => allStates(inputs.length).reduce((sum, others) => sum + weightOf(state, others), 0)),
    );
  };
}

/** The probability that each variable is 1, by summing over all joint states. */
export function enumerate(graph: Graph, observed = new Map<number, number>()): number[] {
  const ones = graph.variableIds().map(() => 0);
  let total = 0;
  for (const states of allStates(graph.variableCount)) {
    if ([...observed].some(([variable, state]) => states[variable] !== state)) continue;
    const argumentsOf = (factor: number) =>
      graph.factorConnectionIds(factor).map((id) => states[graph.connectionById(id).variableId]);
    const weight = graph.factorIds().reduce((w, factor) => w * graph.factorData(factor)(argumentsOf(factor)), 1);
    total += weight;
    states.forEach((state, variable) => (ones[variable] += state * weight));
  }
  return ones.map((weight) => weight / total);
}

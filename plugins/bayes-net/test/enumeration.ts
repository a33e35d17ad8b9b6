import type { Finding, NetworkDefinition, ProbabilityTable } from 'marginalia-bayes-net';

export interface World {
  readonly states: ReadonlyMap<string, string>;
  /** Its probability times the likelihood of the evidence. */
  readonly weight: number;
}

function likelihood(finding: Finding, states: readonly string[], state: string): number {
  if (finding === undefined || finding === null) return 1;
  if (typeof finding === 'string') return Number(finding === state);
  return Array.isArray(finding) ? finding[states.indexOf(state)] : (finding as Record<string, number>)[state];
}

/** Every assignment of states, weighed by the chain rule. */
export function enumerate({ variables }: NetworkDefinition, evidence: ReadonlyMap<string, Finding>): World[] {
  let assignments = [new Map<string, string>()];
  for (const { name, states } of variables) {
    assignments = assignments.flatMap((known) => states.map((state) => new Map(known).set(name, state)));
  }
  const statesOf = new Map(variables.map(({ name, states }) => [name, states]));
  return assignments.map((chosen) => {
    const position = (name: string): number => (statesOf.get(name) ?? []).indexOf(chosen.get(name) as string);
    const factors = variables.map(({ name, states, parents = [], table }) => {
      const row = parents.reduce((part, parent) => part[position(parent)] as ProbabilityTable, table);
      return (row[position(name)] as number) * likelihood(evidence.get(name), states, states[position(name)]);
    });
    return { states: chosen, weight: factors.reduce((product, factor) => product * factor, 1) };
  });
}

export const totalWeight = (worlds: readonly World[]): number => worlds.reduce((sum, { weight }) => sum + weight, 0);

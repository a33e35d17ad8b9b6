import {
  categorical,
  Density,
  FiniteDomain,
  model,
  select,
  type Domain,
  type Factor,
  type Model,
  type Variable,
} from 'marginalia';
import type { CheckedVariable } from './definition.js';
import type { Findings } from './evidence.js';
import { NameIndex } from './name-index.js';
import { parentsFirst } from './order.js';

type Node = Variable<'finite'>;

/** It returns the variables in the order of the network's definition. */
export type NetworkModel = Model<Findings, Node[]>;

/** A finding as a weight. It is not normalised, so the evidence needs no correction. */
class Likelihood extends Density<number> {
  constructor(
    private readonly finding: Findings[number],
    private readonly size: number,
  ) {
    super();
  }

  support(): Domain {
    return new FiniteDomain(Array.from({ length: this.size }, (_, state) => state));
  }

  logPdf(state: number): number {
    const { finding } = this;
    if (finding === undefined || finding === state) return 0;
    return typeof finding === 'number' ? -Infinity : Math.log(finding[state]);
  }
}

/** Two ways to state a network and its evidence as a model. They have the same answers. */
export class NetworkModels {
  /** Every variable has a weight, so the graph is the same whatever the evidence, and one plan serves all queries. */
  readonly weighted: NetworkModel = model((m, findings: Findings) => {
    const nodes = this.addVariables((factor) => m.latent(factor));
    nodes.forEach((node, i) => m.weight(node, new Likelihood(findings[i], this.variables[i].states.length)));
    return nodes;
  });

  /** Known states are observations. These cut loops, but each set of them needs its own plan. */
  readonly observed: NetworkModel = model((m, findings: Findings) =>
    this.addVariables((factor, i) => {
      const [finding, { name, states }] = [findings[i], this.variables[i]];
      if (typeof finding === 'number') return m.observe(factor, finding, name);
      const node = m.latent(factor, name);
      if (finding) m.weight(node, new Likelihood(finding, states.length));
      return node;
    }),
  );

  private readonly parents: readonly (readonly number[])[];
  private readonly order: readonly number[];

  constructor(private readonly variables: readonly CheckedVariable[]) {
    const names = variables.map(({ name }) => name);
    const index = new NameIndex(names);
    this.parents = variables.map(({ parents }) => parents.map((parent) => index.positionOf(parent) as number));
    this.order = parentsFirst(this.parents, names);
  }

  private addVariables(add: (factor: Factor<'finite'>, position: number) => Node): Node[] {
    const nodes = new Array<Node>(this.order.length);
    for (const position of this.order) {
      const { table } = this.variables[position];
      const by = this.parents[position].map((parent) => nodes[parent]);
      const p = by.length === 0 ? (table as readonly number[]) : select(by, table);
      nodes[position] = add(categorical({ p }), position);
    }
    return nodes;
  }
}

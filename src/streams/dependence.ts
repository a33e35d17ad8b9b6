import { Partition } from '../inference/planning/partition.js';
import type { Plan } from '../inference/planning/plan.js';
import { Status, Structure } from '../inference/planning/structure.js';
import { Catalogue } from '../inference/schemes/catalogue.js';
import { Flag, type ModelGraph } from '../model/recording/graph.js';
import { currentRegistry } from '../registry/index.js';

const NO_NODE = -1;

const byPlan = new WeakMap<Plan, Dependence>();

/** Which variables of a step depend on each other, through its evidence or through what the new state is made of. */
export class Dependence {
  /** Variables that any factor ties together. */
  readonly components: Partition;
  /** Variables that joint ports tie together, so that inference keeps their correlation. */
  readonly blocks: Partition;
  /** By variable, whether any factor that is observed, or leads to one that is, takes it. */
  readonly isInformed: Uint8Array;
  /** How many components hold some of the new state. */
  readonly carriedComponents: number;

  private constructor(graph: ModelGraph) {
    const structure = new Structure(graph, Catalogue.of(currentRegistry()));
    const components = (this.components = new Partition(graph.count));
    const blocks = (this.blocks = new Partition(graph.count));
    const isInformed = (this.isInformed = structure.status.map((status) => status & Status.Informed));
    const matters = isInformed.slice();
    const carried: number[] = [];
    for (let node = graph.count - 1; node >= 0; node--) {
      if (graph.flags[node] & Flag.Carried) carried.push(node);
      else if (!matters[node]) continue;
      const { signature, joint, family } = structure.schemes[node];
      structure.forEachVariableAt(node, [...signature.latentInputs, ...signature.optionInputs], (input) => {
        matters[input] = 1;
        components.join(node, input);
      });
      let anchor = family && joint.includes(signature.ports.length - 1) ? node : NO_NODE;
      structure.forEachVariableAt(node, joint, (variable) => {
        if (anchor === NO_NODE) anchor = variable;
        blocks.join(anchor, variable);
      });
    }
    this.carriedComponents = new Set(carried.map((node) => components.rootOf(node))).size;
  }

  /** @param plan The graph's plan, which stands for its structure. */
  static of(graph: ModelGraph, plan: Plan): Dependence {
    let dependence = byPlan.get(plan);
    if (!dependence) byPlan.set(plan, (dependence = new Dependence(graph)));
    return dependence;
  }
}

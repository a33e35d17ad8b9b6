import { Role } from '../schemes/scheme.js';
import type { Step } from '../schemes/step.js';
import type { Refinements } from './refinements.js';
import { NONE, type Slots } from './slots.js';
import { Status } from './structure.js';

/**
 * The terms of the log evidence of a solved tree, which are minus the Bethe free energy. Each compares a marginal with
 * a message next to it, so none is a difference of large numbers:
 *
 * - a factor that defines x adds −KL(q(x) ‖ its message to x), and +KL(q(u) ‖ the message from u) for each input u;
 * - a site adds its log integral and KL(q(x) ‖ cavity);
 * - any other factor adds minus its energy, and the entropy of its variable if that is cut.
 *
 * Finite messages carry their scale, so a finite tree's whole term is read at its root.
 */
export class Evidence {
  constructor(
    private readonly slots: Slots,
    private readonly refinements: Refinements,
    /** Whether sites are updated only once, so that their cavities are final by then. */
    private readonly isSinglePass: boolean,
  ) {}

  /** The term of a continuous variable whose factor is not a core factor. */
  emitForSource(variable: number): void {
    const { emitter, schemes, structure } = this.slots;
    const { arithmetic, role, table } = schemes[variable];
    emitter.subject = variable;
    if (role === Role.MeanField || table) emitter.term(1, arithmetic.entropy, this.slots.marginal[variable]);
    else if (!(structure.status[variable] & Status.Passive)) this.emitOutputDivergence(variable);
  }

  /** The terms of a core factor. */
  emitForCore(node: number): void {
    const { slots } = this;
    const { role, table, freeEnergy, isPushforward, jointInputs, site } = slots.schemes[node];
    if (freeEnergy) return slots.term(-1, freeEnergy, node);
    if (isPushforward) return;
    slots.emitter.subject = node;
    const first = slots.graph.firstEdge[node];
    if (table) {
      for (const position of jointInputs)
        if (slots.structure.loopEdges.has(first + position)) this.emitLoopScale(first + position);
      return;
    }
    if (role === Role.Site) {
      const tilted = this.isSinglePass
        ? (this.refinements.tilted.get(node) as number)
        : slots.compute(site as Step, node);
      slots.emitter.addTerm(tilted + (site as Step).length - 1, 1);
    } else this.emitOutputDivergence(node);
    for (const position of jointInputs) {
      const variable = slots.graph.operands[first + position];
      const { divergence } = slots.schemes[variable].arithmetic;
      slots.emitter.term(
        1,
        divergence,
        slots.toFactor[first + position],
        slots.toVariable[first + position],
        slots.marginal[variable],
      );
    }
  }

  emitForFiniteRoot(variable: number): void {
    const { emitter, marginal, schemes } = this.slots;
    emitter.subject = variable;
    emitter.addTerm(marginal[variable] + schemes[variable].arithmetic.beliefLength - 1, 1);
  }

  private emitOutputDivergence(variable: number): void {
    const { emitter, schemes, belief, likelihood, marginal } = this.slots;
    if (likelihood[variable] === NONE) return;
    emitter.term(
      -1,
      schemes[variable].arithmetic.divergence,
      belief[variable],
      likelihood[variable],
      marginal[variable],
    );
  }

  /** The tree counts both messages on a loop edge as if they were factors, so their overlap is taken out. */
  private emitLoopScale(edge: number): void {
    const { emitter, schemes, graph, toFactor, toVariable } = this.slots;
    const { combine, beliefLength } = schemes[graph.operands[edge]].arithmetic;
    emitter.addTerm(emitter.compute(beliefLength, combine, toFactor[edge], toVariable[edge]) + beliefLength - 1, -1);
  }
}

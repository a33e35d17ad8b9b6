import type { Step } from '../schemes/step.js';
import { NONE, type Slots } from './slots.js';

/**
 * Sum-product where every core factor defines its variable from one other, as in chains and hierarchies. The order of
 * the nodes is then a schedule already, so no search is needed: messages go up as the nodes are visited last to first,
 * and down as they are visited first to last.
 *
 * On the way up, a variable's `likelihood` is the product of what the users visited so far have sent. Each user keeps
 * the product before its own message in `toFactor`. On the way down, `earlier` gathers those that come before it.
 */
export class DirectedSolver {
  /** Kept apart from `pooled`, which decoding reads afterwards. */
  private readonly earlier: Int32Array;

  constructor(private readonly slots: Slots) {
    this.earlier = slots.graph.columns.ints(slots.graph.count);
  }

  /** Emits the message from a core factor to its input. All the users of its variable must have sent theirs. */
  sendUp(node: number): void {
    const { slots } = this;
    const { likelihood, toFactor, graph } = slots;
    const { jointInputs, messages, out } = slots.schemes[node];
    const first = graph.firstEdge[node];
    const edge = first + jointInputs[0];
    const input = graph.operands[edge];
    toFactor[first + out] = slots.orZeros(node, this.total(node));
    const message = (slots.toVariable[edge] = slots.compute(messages[jointInputs[0]] as Step, node));
    toFactor[edge] = likelihood[input];
    likelihood[input] = slots.multiplied(input, message, likelihood[input]);
  }

  /** Emits the marginal of a variable whose factor is not a core factor. */
  solveRoot(variable: number): void {
    this.total(variable);
    this.slots.emitMarginal(variable);
  }

  /** Emits the belief and the marginal of a core factor's variable. Its input must have its own. */
  sendDown(node: number): void {
    const { slots, earlier } = this;
    const { pooled, toFactor, graph } = slots;
    const { jointInputs, forward, isPushforward } = slots.schemes[node];
    const edge = graph.firstEdge[node] + jointInputs[0];
    const input = graph.operands[edge];
    const fromLater = toFactor[edge];
    const fromEarlier = earlier[input] === NONE ? pooled[input] : earlier[input];
    slots.emitter.subject = input;
    toFactor[edge] = slots.combinedBriefly(input, slots.multiplied(input, fromEarlier, fromLater));
    if (fromLater !== NONE) earlier[input] = slots.multiplied(input, fromEarlier, slots.toVariable[edge]);
    slots.belief[node] = slots.compute(forward as Step, node);
    if (isPushforward) slots.pushForward(node, slots.marginal[node]);
    else slots.emitMarginal(node);
  }

  private total(variable: number): number {
    const { slots } = this;
    slots.emitter.subject = variable;
    return (slots.likelihood[variable] = slots.multiplied(
      variable,
      slots.pooled[variable],
      slots.likelihood[variable],
    ));
  }
}

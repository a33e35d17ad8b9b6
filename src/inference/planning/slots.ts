import { MissingRuleError } from '../../errors/index.js';
import type { ModelGraph } from '../../model/recording/graph.js';
import type { Scheme } from '../schemes/scheme.js';
import { Operand, OPERAND_BITS, OPERAND_MASK, type Step } from '../schemes/step.js';
import type { Emitter } from './emitter.js';
import type { Structure } from './structure.js';
import { NodeFailure } from './tape.js';

/** In a table of offsets: there is no such value. */
export const NONE = 0;

/** Where each message and marginal lies at the present point of the plan, and the means to apply steps to them. */
export class Slots {
  readonly graph: ModelGraph;
  readonly schemes: readonly Scheme[];
  /** By variable. Each keeps its place throughout. */
  readonly marginal: Int32Array;
  /** By variable: the message from the factor that defines it. */
  readonly belief: Int32Array;
  /** By variable: the product of the likelihoods whose senders need nothing back. */
  readonly pooled: Int32Array;
  /** By variable: the product of all its likelihoods. */
  readonly likelihood: Int32Array;
  /** By edge. */
  readonly toFactor: Int32Array;
  /** By edge, except for `out` edges: see `belief`. */
  readonly toVariable: Int32Array;
  /** By node: its table or expansion. */
  readonly state: Int32Array;
  /** By node: its joint posterior. */
  readonly joint: Int32Array;
  /** By variable: whether its pool may be overwritten. */
  private readonly ownsPool: Uint8Array;

  constructor(
    readonly structure: Structure,
    readonly emitter: Emitter,
  ) {
    const { count, edgeCount, columns } = (this.graph = structure.graph);
    this.schemes = structure.schemes;
    this.marginal = columns.ints(count);
    this.belief = columns.ints(count);
    this.pooled = columns.ints(count);
    this.likelihood = columns.ints(count);
    this.toFactor = columns.ints(edgeCount);
    this.toVariable = columns.ints(edgeCount);
    this.state = columns.ints(count);
    this.joint = columns.ints(count);
    this.ownsPool = columns.bytes(count);
  }

  /** Emits a step of a node's factor. */
  apply(step: Step, node: number, out: number): void {
    const { emitter } = this;
    emitter.subject = node;
    const first = this.graph.firstEdge[node];
    if (step.isIndirect) return this.applyIndirect(step, node, out);
    const a = this.offsetOf(step.a, node, first);
    const b = this.offsetOf(step.b, node, first);
    emitter.emit(step.kernel, out, a, b, this.offsetOf(step.c, node, first), this.offsetOf(step.d, node, first));
  }

  /** Emits a step into a new place, and returns that. */
  compute(step: Step, node: number): number {
    const out = this.emitter.allocate(step.length);
    this.apply(step, node, out);
    return out;
  }

  /** Adds what a step gives, times 1 or -1, to the log evidence. */
  term(sign: number, step: Step, node: number): void {
    const slot = this.emitter.termSlot();
    this.apply(step, node, slot);
    this.emitter.addTerm(slot, sign);
  }

  /** Where a node's belief lies among the constants, if its factor would only copy it from there. */
  storedBelief(node: number): number {
    const { forward, arithmetic } = this.schemes[node];
    if (forward?.kernel !== arithmetic.copyBelief || (forward.a & OPERAND_MASK) !== Operand.Constant) return NONE;
    return this.offsetOf(forward.a, node, this.graph.firstEdge[node]);
  }

  /** Makes the marginals of a node's joint inputs its incoming messages. */
  passMarginals(node: number): void {
    const { jointInputs } = this.schemes[node];
    for (let i = 0; i < jointInputs.length; i++) {
      const edge = this.graph.firstEdge[node] + jointInputs[i];
      this.toFactor[edge] = this.marginal[this.graph.operands[edge]];
    }
  }

  /** Emits the belief that a node's factor makes of the marginals of its inputs. */
  pushForward(node: number, out: number): void {
    const { expansion, forward } = this.schemes[node];
    if (!forward)
      throw new NodeFailure(
        node,
        new MissingRuleError('Iterations start from a message to out, and no rule gives one.'),
      );
    this.passMarginals(node);
    if (expansion) this.state[node] = this.compute(expansion, node);
    this.apply(forward, node, out);
  }

  /** Multiplies a step's likelihood into a variable's pool. */
  poolStep(variable: number, step: Step, node: number): void {
    if (this.pooled[variable] === NONE) {
      this.pooled[variable] = this.compute(step, node);
      this.ownsPool[variable] = 1;
    } else {
      const message = this.emitter.scratch(step.length);
      this.apply(step, node, message);
      this.pool(variable, message);
    }
  }

  /** Multiplies the likelihood at an offset into a variable's pool, leaving it as it is. */
  pool(variable: number, likelihood: number): void {
    const { emitter, pooled } = this;
    const before = pooled[variable];
    if (before === NONE) {
      pooled[variable] = likelihood;
      return;
    }
    const { multiply, likelihoodLength } = this.schemes[variable].arithmetic;
    if (!this.ownsPool[variable] || emitter.separatesResults) pooled[variable] = emitter.allocate(likelihoodLength);
    this.ownsPool[variable] = 1;
    emitter.emit(multiply, pooled[variable], before, likelihood);
  }

  /** The product of two likelihoods of a variable, either of which may be `NONE`. */
  multiplied(variable: number, left: number, right: number): number {
    if (left === NONE) return right;
    if (right === NONE) return left;
    const { multiply, likelihoodLength } = this.schemes[variable].arithmetic;
    return this.emitter.compute(likelihoodLength, multiply, left, right);
  }

  /** A variable's belief times a likelihood, which may be `NONE`. */
  combined(variable: number, likelihood: number): number {
    if (likelihood === NONE) return this.belief[variable];
    const { combine, beliefLength } = this.schemes[variable].arithmetic;
    return this.emitter.compute(beliefLength, combine, this.belief[variable], likelihood);
  }

  /** Like `combined`, for a message that is used up before the next one is made. */
  combinedBriefly(variable: number, likelihood: number): number {
    if (likelihood === NONE) return this.belief[variable];
    const { combine, beliefLength } = this.schemes[variable].arithmetic;
    const out = this.emitter.scratch(beliefLength);
    this.emitter.emit(combine, out, this.belief[variable], likelihood);
    return out;
  }

  /** Emits a variable's marginal from its belief and the product of its likelihoods. */
  emitMarginal(variable: number): void {
    const { emitter, marginal, belief } = this;
    const { combine, copyBelief } = this.schemes[variable].arithmetic;
    const likelihood = this.likelihood[variable];
    emitter.emit(likelihood === NONE ? copyBelief : combine, marginal[variable], belief[variable], likelihood);
  }

  /** The likelihood at an offset, or one that says nothing in place of `NONE`. */
  orZeros(variable: number, likelihood: number): number {
    return likelihood === NONE ? this.emitter.zeros(this.schemes[variable].arithmetic.likelihoodLength) : likelihood;
  }

  private applyIndirect(step: Step, node: number, out: number): void {
    const offsets = step.operands.map((operand) => this.offsetOf(operand, node, this.graph.firstEdge[node]));
    this.emitter.emit(step.kernel, out, this.emitter.numbers(offsets));
  }

  private offsetOf(operand: number, node: number, firstEdge: number): number {
    const edge = firstEdge + (operand >> OPERAND_BITS);
    switch (operand & OPERAND_MASK) {
      case Operand.None:
        return NONE;
      case Operand.Constant:
        return this.graph.operands[edge];
      case Operand.Message:
        return this.toFactor[edge];
      case Operand.Marginal:
        return this.marginal[this.graph.operands[edge]];
      case Operand.Joint:
        return this.joint[node];
      default:
        return this.state[node];
    }
  }
}

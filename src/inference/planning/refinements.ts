import { clearer, type Arithmetic } from '../../model/storage/arithmetic.js';
import type { Kernel } from '../../model/storage/layout.js';
import { Role } from '../schemes/scheme.js';
import { Operand, type Step } from '../schemes/step.js';
import { CONTROL_LENGTH, damper, siteDivider, siteTracker, tracker } from './controls.js';
import { NONE, type Slots } from './slots.js';

interface Updaters {
  readonly damp: Kernel;
  readonly track: Kernel;
  readonly trackSite: Kernel;
  readonly divide: Kernel;
}

/** The values that approximate inference keeps from one iteration to the next: sites, expansions and loop messages. */
export class Refinements {
  /** The offset of the driver's controls, or `NONE` if nothing uses them. */
  controls = NONE;
  /** By site: where its latest tilted belief and log integral lie. */
  readonly tilted = new Map<number, number>();
  /** By loop edge: where the belief sent along it is kept. */
  readonly loopBeliefs = new Map<number, number>();
  /** Other variables whose marginals the start of the plan must write. */
  readonly readAtStart: number[] = [];
  private readonly updaters = new Map<Arithmetic, Updaters>();
  /** By edge: the last likelihood that an iterated expansion sent back. */
  private readonly returned = new Map<number, number>();

  constructor(private readonly slots: Slots) {}

  /**
   * Gives a site or an expansion its place. An expansion that is made once is forgotten before each iteration, so that
   * it is made as a filter would make it.
   * @param isRemembered Whether it must stay, because the messages of its block are refined in its light.
   */
  open(node: number, isRemembered = false): void {
    const { slots } = this;
    const { emitter } = slots;
    const { role, joint, expansion } = slots.schemes[node];
    emitter.subject = node;
    if (role === Role.Site) {
      const edge = slots.graph.firstEdge[node] + joint[0];
      slots.toVariable[edge] = emitter.zeroed(this.arithmeticAt(edge).likelihoodLength);
    } else if (expansion && (isRemembered || expansion.uses(Operand.Marginal))) {
      slots.state[node] = emitter.zeroed(expansion.length);
    } else if (expansion) slots.state[node] = emitter.compute(expansion.length, clearer(expansion.length));
  }

  /** Gives the two messages on a loop edge their places. The start of the plan must write the belief. */
  openLoop(edge: number): void {
    const { beliefLength, likelihoodLength } = this.arithmeticAt(edge);
    this.slots.toVariable[edge] = this.slots.emitter.zeroed(likelihoodLength);
    this.slots.toFactor[edge] = this.slots.emitter.allocate(beliefLength);
    this.loopBeliefs.set(edge, this.slots.toFactor[edge]);
  }

  /** Emits one step of expectation propagation, from the cavity that is the site's incoming message. */
  updateSite(node: number): void {
    const { slots } = this;
    const { emitter } = slots;
    const { site, joint } = slots.schemes[node];
    const edge = slots.graph.firstEdge[node] + joint[0];
    const arithmetic = this.arithmeticAt(edge);
    const { damp, divide, trackSite } = this.updatersOf(arithmetic);
    const tilted = slots.compute(site as Step, node);
    this.tilted.set(node, tilted);
    const fresh = emitter.compute(arithmetic.likelihoodLength, divide, tilted, slots.toFactor[edge], this.controls);
    emitter.emit(damp, slots.toVariable[edge], fresh, this.controls);
    this.watch(trackSite, arithmetic, tilted);
  }

  /** Emits a factor's expansion. One that needs marginals takes the incoming messages times what it last sent back. */
  expand(node: number): void {
    const { slots } = this;
    const { expansion, jointInputs } = slots.schemes[node];
    if (expansion?.uses(Operand.Marginal)) {
      for (const position of jointInputs) {
        const edge = slots.graph.firstEdge[node] + position;
        const marginal = slots.marginal[slots.graph.operands[edge]];
        const arithmetic = this.arithmeticAt(edge);
        slots.emitter.emit(arithmetic.combine, marginal, slots.toFactor[edge], this.returnedAt(edge));
        this.watch(this.updatersOf(arithmetic).track, arithmetic, marginal);
      }
    }
    slots.apply(expansion as Step, node, slots.state[node]);
  }

  /** Keeps what an iterated expansion has just sent to its inputs, damped, for the next iteration. */
  keepReturned(node: number): void {
    const { slots } = this;
    const { expansion, jointInputs } = slots.schemes[node];
    if (!expansion?.uses(Operand.Marginal)) return;
    for (const position of jointInputs) {
      const edge = slots.graph.firstEdge[node] + position;
      const { damp } = this.updatersOf(this.arithmeticAt(edge));
      slots.emitter.emit(damp, this.returnedAt(edge), slots.toVariable[edge], this.controls);
    }
  }

  /** Emits a variational message to an input, damped if its variable oscillates, and returns where it lies. */
  dampedMessage(node: number, position: number): number {
    const { slots } = this;
    const edge = slots.graph.firstEdge[node] + position;
    const arithmetic = this.arithmeticAt(edge);
    const { damp, track } = this.updatersOf(arithmetic);
    const stored = slots.emitter.zeroed(arithmetic.likelihoodLength);
    slots.emitter.emit(
      damp,
      stored,
      slots.compute(slots.schemes[node].messages[position] as Step, node),
      this.controls,
    );
    this.watch(track, arithmetic, slots.marginal[slots.graph.operands[edge]]);
    return stored;
  }

  /** Stores the belief that a variable sends along a loop edge. */
  storeLoopBelief(edge: number, belief: number): void {
    const { emitter, toFactor } = this.slots;
    const arithmetic = this.arithmeticAt(edge);
    emitter.emit(this.updatersOf(arithmetic).track, toFactor[edge], belief, this.controls, emitter.allocate(1));
    this.dropScale(edge, toFactor[edge] + arithmetic.beliefLength);
  }

  /** Emits the damped likelihood that a factor sends along a loop edge. */
  updateLoopLikelihood(node: number, edge: number): void {
    const { slots } = this;
    const arithmetic = this.arithmeticAt(edge);
    const fresh = slots.compute(slots.schemes[node].messages[edge - slots.graph.firstEdge[node]] as Step, node);
    slots.emitter.emit(this.updatersOf(arithmetic).damp, slots.toVariable[edge], fresh, this.controls);
    this.dropScale(edge, slots.toVariable[edge] + arithmetic.likelihoodLength);
  }

  /** Around a loop, the log scale of a finite message would grow without end. */
  dropScale(edge: number, end: number): void {
    const { slots } = this;
    if (slots.schemes[slots.graph.operands[edge]].isFinite) slots.emitter.emit(clearer(1), end - 1);
  }

  /** Emits the noting of how far a belief has moved since the last iteration. */
  private watch(track: Kernel, arithmetic: Arithmetic, belief: number): void {
    const { emitter } = this.slots;
    emitter.emit(track, emitter.zeroed(arithmetic.beliefLength), belief, this.controls, emitter.allocate(1));
  }

  private returnedAt(edge: number): number {
    if (!this.returned.has(edge))
      this.returned.set(edge, this.slots.emitter.zeroed(this.arithmeticAt(edge).likelihoodLength));
    return this.returned.get(edge) as number;
  }

  private arithmeticAt(edge: number): Arithmetic {
    return this.slots.schemes[this.slots.graph.operands[edge]].arithmetic;
  }

  private updatersOf(arithmetic: Arithmetic): Updaters {
    if (this.controls === NONE) this.controls = this.slots.emitter.zeroed(CONTROL_LENGTH);
    let updaters = this.updaters.get(arithmetic);
    if (!updaters) {
      const damp = arithmetic.isNumeric ? damper(arithmetic.likelihoodLength) : arithmetic.toLikelihood;
      const track = tracker(arithmetic);
      updaters = { damp, track, trackSite: siteTracker(track), divide: siteDivider(arithmetic) };
      this.updaters.set(arithmetic, updaters);
    }
    return updaters;
  }
}

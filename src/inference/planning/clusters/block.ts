import { Flag } from '../../../model/recording/graph.js';
import type { Family } from '../../../model/storage/family.js';
import { bySize, type Kernel } from '../../../model/storage/layout.js';
import { Role } from '../../schemes/scheme.js';
import { Operand, type Step } from '../../schemes/step.js';
import { CONTROL_LENGTH, damper } from '../controls.js';
import { NO_EDGE, type Links } from '../links.js';
import type { Refinements } from '../refinements.js';
import { NONE, type Slots } from '../slots.js';
import { Status, type Structure } from '../structure.js';
import { Passes } from './passes.js';
import type { Region } from './region.js';
import type { Round } from './rounds.js';
import type { Shapes } from './shapes.js';

/** A site may outweigh its cavity beyond all digits. Leaving a trace of it in keeps the cavity proper and wide. */
const DIVIDED_SHARE = 1 - 1e-10;

const negator = bySize((length): Kernel => (data, out, likelihood) => {
  for (let i = 0; i < length; i++) data[out + i] = -DIVIDED_SHARE * data[likelihood + i];
});

/** A block that is solved on a junction tree. */
export class ClusteredBlock {
  /** Whether it holds approximations that must be iterated. */
  readonly iterates: boolean;
  private readonly sites: number[] = [];
  /** The factors that are expanded anew at each iteration. */
  private readonly relinearised: number[] = [];

  constructor(
    { schemes }: Structure,
    private readonly links: Links,
    private readonly shapes: Shapes,
    private readonly region: Region,
    private readonly rounds: readonly Round[],
  ) {
    for (const node of region.factors) {
      if (schemes[node].role === Role.Site) this.sites.push(node);
      else if (schemes[node].expansion?.uses(Operand.Marginal)) this.relinearised.push(node);
    }
    this.iterates = this.sites.length + this.relinearised.length > 0;
  }

  /**
   * Emits the marginals of the block's variables, the joint posteriors of its factors that have cut ports, and its
   * terms of the evidence. The beliefs of its sources and the pooled likelihoods are in place.
   *
   * Its log integral is its entropy plus the expected log of all that it absorbed. The factors behind pools and sites
   * add their true terms themselves, so the expected logs of those are taken out.
   */
  emit(slots: Slots, refinements: Refinements): void {
    const { emitter, schemes, pooled } = slots;
    const { variables } = this.region;
    const { isFinite } = schemes[variables[0]];
    if (!isFinite) for (const variable of variables) poolVariationalBelief(slots, variable);
    this.refine(slots, refinements);
    this.expandInRounds(slots, refinements);
    const passes = new Passes(slots, this.region, refinements);
    for (const root of passes.collect()) emitter.addTerm(root, 1);
    passes.distribute(
      (variable) => isFinite || !this.isIntermediate(slots, variable),
      (node) => schemes[node].isCoupling && schemes[node].jointPosterior !== undefined,
    );
    for (const variable of variables) if (pooled[variable] !== NONE) this.takeOut(slots, variable, pooled[variable]);
    for (const node of this.sites) {
      const edge = emitCavity(slots, node);
      const [variable, site] = [slots.graph.operands[edge], slots.toVariable[edge]];
      const step = schemes[node].site as Step;
      emitter.addTerm(slots.compute(step, node) + step.length - 1, 1);
      emitter.term(1, schemes[variable].arithmetic.divergence, slots.toFactor[edge], site, slots.marginal[variable]);
      this.takeOut(slots, variable, site, refinements.tilted.get(node));
    }
  }

  /** Updates every site and iterated expansion at once, from the marginals of the last iteration. */
  private refine(slots: Slots, refinements: Refinements): void {
    const { emitter, schemes, graph } = slots;
    for (const node of this.sites) {
      refinements.open(node);
      refinements.readAtStart.push(graph.operands[emitCavity(slots, node)]);
      refinements.updateSite(node);
    }
    for (const node of this.relinearised) {
      refinements.open(node);
      for (const position of schemes[node].jointInputs) {
        const variable = slots.structure.variableAt(node, position);
        const { beliefLength } = schemes[variable].arithmetic;
        const point = (slots.toFactor[graph.firstEdge[node] + position] = emitter.zeroed(beliefLength));
        refinements.controls ||= emitter.zeroed(CONTROL_LENGTH);
        emitter.emit(damper(beliefLength), point, slots.marginal[variable], refinements.controls);
        refinements.readAtStart.push(variable);
      }
      refinements.expand(node);
    }
  }

  private expandInRounds(slots: Slots, refinements: Refinements): void {
    const { emitter, schemes } = slots;
    let inheritance = NONE;
    for (const { node, region, fresh, frontier } of this.rounds) {
      if (region) {
        const families = frontier.map((variable) => schemes[variable].family as Family);
        const length = families[0]?.jointLength?.(families.map(({ size }) => size));
        const bequest = length === undefined ? NONE : emitter.allocate(length);
        const passes = new Passes(slots, region, refinements);
        passes.collect(inheritance);
        passes.distribute(
          () => true,
          () => false,
          bequest,
        );
        if (bequest !== NONE) inheritance = bequest;
      } else for (const own of fresh) if (schemes[own].family) emitForward(slots, own);
      refinements.open(node);
      slots.passMarginals(node);
      refinements.expand(node);
    }
  }

  /** Whether nothing reads a variable's marginal, as with a partial sum. */
  private isIntermediate({ schemes, structure, graph, pooled }: Slots, variable: number): boolean {
    const { firstUse, nextUse, owner } = this.links;
    if (!schemes[variable].signature.isDeterministic || graph.flags[variable] & Flag.Wanted) return false;
    let others = structure.users[variable];
    for (let edge = firstUse[variable]; edge !== NO_EDGE; edge = nextUse[edge]) {
      const { isApproximate, isCoupling, signature } = schemes[owner[edge]];
      // A reading that is wanted predicts its missing entries from the marginals of its inputs.
      const isCompleted = signature.isObserved && graph.flags[owner[edge]] & Flag.Wanted;
      if (!isApproximate && !isCoupling && !isCompleted) others--;
    }
    return others === 0 && pooled[variable] === NONE;
  }

  private takeOut({ emitter, schemes, marginal }: Slots, variable: number, likelihood: number, anchor = NONE): void {
    const kernel = this.shapes.expectedLog((schemes[variable].family as Family).size);
    emitter.subject = variable;
    if (kernel) emitter.term(-1, kernel, likelihood, marginal[variable], anchor);
  }
}

/** The belief from a factor whose energy is counted elsewhere is to the block just another likelihood. */
function poolVariationalBelief(slots: Slots, variable: number): void {
  const { role, table, arithmetic } = slots.schemes[variable];
  if (role !== Role.MeanField && !table) return;
  const { emitter, belief } = slots;
  emitter.subject = variable;
  slots.pool(variable, emitter.compute(arithmetic.likelihoodLength, arithmetic.toLikelihood, belief[variable]));
  belief[variable] = NONE;
}

/** Divides the marginal of a site's variable by the site, and returns the edge. */
function emitCavity(slots: Slots, node: number): number {
  const { emitter, schemes, graph } = slots;
  const edge = graph.firstEdge[node] + schemes[node].joint[0];
  const variable = graph.operands[edge];
  const { combine, beliefLength, likelihoodLength } = schemes[variable].arithmetic;
  emitter.subject = node;
  const inverse = emitter.compute(likelihoodLength, negator(likelihoodLength), slots.toVariable[edge]);
  slots.toFactor[edge] = emitter.compute(beliefLength, combine, slots.marginal[variable], inverse);
  return edge;
}

/** Gives a variable the marginal that its own factor makes of the marginals of its inputs. */
function emitForward(slots: Slots, variable: number): void {
  const { emitter, marginal, belief } = slots;
  const { forward, arithmetic, table } = slots.schemes[variable];
  if (slots.structure.status[variable] & Status.Core && !table) {
    slots.passMarginals(variable);
    slots.apply(forward as Step, variable, marginal[variable]);
  } else if (belief[variable] !== NONE) emitter.emit(arithmetic.copyBelief, marginal[variable], belief[variable]);
  else emitter.emit(arithmetic.toBelief, marginal[variable], slots.pooled[variable]);
}

import { Role } from '../schemes/scheme.js';
import type { Step } from '../schemes/step.js';
import type { ClusteredBlock } from './clusters.js';
import { DirectedSolver } from './directed-solver.js';
import { Evidence } from './evidence.js';
import type { Links } from './links.js';
import type { Refinements } from './refinements.js';
import type { Slots } from './slots.js';
import { FIXED_STAGE, Rank, type Stages } from './stages.js';
import { Status } from './structure.js';
import type { Tables } from './tables/tables.js';
import { Tour } from './tour.js';
import { TreeSolver } from './tree-solver.js';

/** What all the stages of a plan share. */
export interface StageContext {
  readonly slots: Slots;
  readonly links: Links;
  readonly stages: Stages;
  readonly tables: Tables | undefined;
  readonly clusters: ReadonlyMap<number, ClusteredBlock>;
  readonly refinements: Refinements;
  readonly isSinglePass: boolean;
}

/** Emits the solving of one stage after another: what its blocks receive, their marginals, and their evidence. */
export class StageEmitter {
  private readonly slots: Slots;
  private readonly stages: Stages;
  /** One of the two solvers. */
  private readonly directed: DirectedSolver | undefined;
  private readonly tree: TreeSolver | undefined;
  private readonly tour: Tour | undefined;
  private readonly evidence: Evidence;
  private stage = FIXED_STAGE;

  constructor(private readonly context: StageContext) {
    const { slots, links, stages, refinements, isSinglePass } = context;
    const { approximations, loopEdges } = slots.structure;
    this.slots = slots;
    this.stages = stages;
    const isRefined = approximations.length + loopEdges.size > 0;
    if (links.isDirected && !isRefined && context.clusters.size === 0) this.directed = new DirectedSolver(slots);
    else this.tree = new TreeSolver(slots, links);
    if (this.tree && isRefined) this.tour = new Tour(this.tree, refinements);
    this.evidence = new Evidence(slots, refinements, isSinglePass);
  }

  emit(stage: number): void {
    const { tables } = this.context;
    this.stage = stage;
    if (this.stages.ranks[stage] === Rank.Finite) tables?.emitGateTables((variable) => this.holds(variable));
    else tables?.emitGateMessages((variable) => this.holds(variable));
    this.gather();
    if (this.tree) this.solve(this.tree);
    this.conclude();
  }

  private holds(variable: number): boolean {
    return this.stages.of(variable) === this.stage;
  }

  private isClustered(variable: number): boolean {
    const { clusters } = this.context;
    return clusters.size > 0 && clusters.has(this.slots.structure.blocks.rootOf(variable));
  }

  /** Emits the messages that depend on no other message of the stage. Last nodes first, so that pools are complete. */
  private gather(): void {
    const { slots, directed } = this;
    const { schemes, structure } = slots;
    for (let node = schemes.length - 1; node >= 0; node--) {
      const status = structure.status[node];
      if (!(status & Status.Informed)) continue;
      const scheme = schemes[node];
      if (directed && status & Status.Core && this.holds(node)) directed.sendUp(node);
      if (status & Status.Passive) {
        if (!this.holds(node)) continue;
        slots.toFactor[slots.graph.outEdge(node)] = slots.orZeros(node, slots.pooled[node]);
        this.send(node, scheme.jointInputs[0]);
      } else if (scheme.role === Role.Terminal) this.send(node, scheme.joint[0]);
      else if (!scheme.table) for (let i = 0; i < scheme.cut.length; i++) this.send(node, scheme.cut[i]);
    }
  }

  private send(node: number, position: number): void {
    const { slots } = this;
    const scheme = slots.schemes[node];
    const variable = slots.structure.variableAt(node, position);
    if (!this.holds(variable)) return;
    if (scheme.table) slots.pool(variable, slots.state[node]);
    else if (position === scheme.out) slots.belief[node] = slots.compute(scheme.forward as Step, node);
    else if (scheme.cut.length > 1 && this.movesWithAnother(node, position))
      slots.pool(variable, this.context.refinements.dampedMessage(node, position));
    else slots.poolStep(variable, scheme.messages[position] as Step, node);
  }

  /** Whether another cut input lies in the same block. Each then answers the other's old value, and may overshoot. */
  private movesWithAnother(node: number, position: number): boolean {
    const { structure, schemes } = this.slots;
    const { cut, out } = schemes[node];
    const block = structure.blocks.rootOf(structure.variableAt(node, position));
    for (let i = 0; i < cut.length; i++) {
      if (cut[i] === position || cut[i] === out) continue;
      if (structure.blocks.rootOf(structure.variableAt(node, cut[i])) === block) return true;
    }
    return false;
  }

  private solve(tree: TreeSolver): void {
    const { slots } = this;
    const { schemes, structure } = slots;
    const { clusters, refinements } = this.context;
    const finiteRoots: number[] = [];
    tree.clear();
    for (let variable = 0; variable < schemes.length; variable++) {
      if (!structure.isSolved(variable) || structure.status[variable] & Status.Passive) continue;
      if (!schemes[variable].family || !this.holds(variable) || this.isClustered(variable)) continue;
      if (tree.addTree(variable) && schemes[variable].isFinite) finiteRoots.push(variable);
    }
    if (!this.tour) tree.passUp();
    const expanded = this.tour?.refine() ?? [];
    tree.passDown();
    for (const node of expanded) refinements.keepReturned(node);
    for (const root of finiteRoots) this.evidence.emitForFiniteRoot(root);
    for (const [root, block] of clusters) if (this.holds(root)) block.emit(slots, refinements);
  }

  /** Emits what needs the stage's marginals. First nodes first, so that passive marginals precede their use. */
  private conclude(): void {
    const { slots } = this;
    const { schemes, structure } = slots;
    for (let node = 0; node < schemes.length; node++) {
      const status = structure.status[node];
      if (!(status & Status.Informed) || status & Status.ForwardOnly) continue;
      const scheme = schemes[node];
      if (status & Status.Core) this.concludeCore(node);
      if (!(status & Status.Core && scheme.joinsOut) && scheme.family && this.holds(node)) {
        if (status & Status.Passive) slots.pushForward(node, slots.marginal[node]);
        else if (!this.isClustered(node)) this.concludeSource(node);
      }
      const { energy } = scheme;
      if (!energy || this.stages.ownerOf(node) !== this.stage) continue;
      // The terms of a joint group hold its energy already, unless a later stage has changed that.
      if (!(status & Status.Core) || !this.holds(structure.variableAt(node, scheme.joint[0])))
        slots.term(-1, energy, node);
    }
  }

  private concludeSource(variable: number): void {
    const { directed, evidence } = this;
    directed?.solveRoot(variable);
    if (!this.slots.schemes[variable].isFinite) evidence.emitForSource(variable);
    else if (directed) evidence.emitForFiniteRoot(variable);
  }

  private concludeCore(node: number): void {
    const { slots } = this;
    const { joint, jointPosterior, energy } = slots.schemes[node];
    const variable = slots.structure.variableAt(node, joint[0]);
    if (!this.holds(variable)) return;
    if (!this.isClustered(variable)) {
      this.directed?.sendDown(node);
      if (jointPosterior) slots.apply(jointPosterior, node, slots.joint[node]);
      this.evidence.emitForCore(node);
    }
    if (energy && this.stages.ownerOf(node) !== this.stage) slots.term(1, energy, node);
  }
}

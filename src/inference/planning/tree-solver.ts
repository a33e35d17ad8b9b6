import { Role } from '../schemes/scheme.js';
import type { Step } from '../schemes/step.js';
import { NO_EDGE, type Links } from './links.js';
import { NONE, type Slots } from './slots.js';
import { Status } from './structure.js';

/**
 * Sum-product on blocks that are trees, or have become trees by leaving out their loop edges. Each tree is rooted at
 * its first variable. Messages go up to the root and back down, in loops over a breadth-first order.
 */
export class TreeSolver {
  /** The variables of the trees added so far, parents first. */
  readonly variables: Int32Array;
  /** For each of their core factors, parents first, the edge that leads to it. */
  readonly factorEntries: Int32Array;
  /** By variable: the edge that leads to it, or `NO_EDGE` at a root. */
  readonly entry: Int32Array;
  variableCount = 0;
  factorCount = 0;
  private readonly isReached: Uint8Array;
  private readonly loopEdges: ReadonlyMap<number, number> | undefined;
  private readonly uses: number[] = [];
  private readonly suffixes: number[] = [];

  constructor(
    readonly slots: Slots,
    readonly links: Links,
  ) {
    const { count, columns } = slots.graph;
    this.variables = columns.ints(count);
    this.factorEntries = columns.ints(count);
    this.entry = columns.ints(count);
    this.isReached = columns.bytes(count);
    this.loopEdges = slots.structure.loopEdges.size > 0 ? slots.structure.loopEdges : undefined;
  }

  clear(): void {
    this.variableCount = this.factorCount = 0;
  }

  isLoopEdge(edge: number): boolean {
    return this.loopEdges !== undefined && this.loopEdges.has(edge);
  }

  /** The edge to a variable's own factor, if that is a core factor. */
  definingEdge(variable: number): number {
    const { structure, schemes, graph } = this.slots;
    return structure.status[variable] & Status.Core && schemes[variable].joinsOut ? graph.outEdge(variable) : NO_EDGE;
  }

  /** Adds the tree of a variable, unless it has been added. Returns whether the variable became a root. */
  addTree(root: number): boolean {
    if (this.isReached[root]) return false;
    const { variables, entry } = this;
    const { firstUse, nextUse } = this.links;
    let next = this.variableCount;
    variables[this.variableCount++] = root;
    for (; next < this.variableCount; next++) {
      const variable = variables[next];
      this.isReached[variable] = 1;
      const defining = this.definingEdge(variable);
      if (defining !== NO_EDGE && defining !== entry[variable]) this.addFactor(defining);
      for (let edge = firstUse[variable]; edge !== NO_EDGE; edge = nextUse[edge]) {
        if (edge !== entry[variable] && !this.isLoopEdge(edge)) this.addFactor(edge);
      }
    }
    return true;
  }

  /** Emits the messages towards the roots. */
  passUp(beforeMessage?: (node: number, edge: number) => void): void {
    const { graph, schemes } = this.slots;
    for (let i = this.factorCount - 1; i >= 0; i--) {
      const entry = this.factorEntries[i];
      const node = this.links.owner[entry];
      const { joint, role } = schemes[node];
      if (role === Role.Site) continue;
      const first = graph.firstEdge[node];
      for (let j = 0; j < joint.length; j++) {
        const edge = first + joint[j];
        if (edge !== entry && !this.isLoopEdge(edge)) this.sendToFactor(edge);
      }
      beforeMessage?.(node, entry);
      this.sendToVariable(entry);
    }
  }

  /** Emits the messages away from the roots, and the marginals. */
  passDown(): void {
    for (let i = 0; i < this.variableCount; i++) {
      const variable = this.variables[i];
      if (this.entry[variable] !== NO_EDGE) this.sendToVariable(this.entry[variable]);
      this.distribute(variable);
    }
  }

  /** Emits a factor's message along one of its edges. */
  sendToVariable(edge: number): void {
    const { slots } = this;
    const node = this.links.owner[edge];
    const scheme = slots.schemes[node];
    const position = edge - slots.graph.firstEdge[node];
    const message = slots.compute(scheme.messages[position] as Step, node);
    if (position === scheme.out) slots.belief[node] = message;
    else slots.toVariable[edge] = message;
  }

  /** Emits a variable's message along one of its edges. */
  sendToFactor(edge: number): void {
    const { slots } = this;
    const { firstUse, nextUse, owner } = this.links;
    const variable = slots.graph.operands[edge];
    slots.emitter.subject = variable;
    let likelihood = slots.pooled[variable];
    for (let use = firstUse[variable]; use !== NO_EDGE; use = nextUse[use]) {
      if (use !== edge) likelihood = slots.multiplied(variable, likelihood, slots.toVariable[use]);
    }
    const isDefining = owner[edge] === variable;
    slots.toFactor[edge] = isDefining ? slots.orZeros(variable, likelihood) : slots.combined(variable, likelihood);
  }

  private addFactor(entry: number): void {
    const { graph, schemes } = this.slots;
    const node = this.links.owner[entry];
    const { joint } = schemes[node];
    this.factorEntries[this.factorCount++] = entry;
    for (let j = 0; j < joint.length; j++) {
      const edge = graph.firstEdge[node] + joint[j];
      if (edge === entry || this.isLoopEdge(edge)) continue;
      const variable = graph.operands[edge];
      this.entry[variable] = edge;
      this.variables[this.variableCount++] = variable;
    }
  }

  /** Emits a variable's marginal, and its messages to all factors but its parent. */
  private distribute(variable: number): void {
    const { slots } = this;
    const { emitter } = slots;
    const scheme = slots.schemes[variable];
    const defining = this.definingEdge(variable);
    const isEnteredFromAbove = defining !== NO_EDGE && defining === this.entry[variable];
    emitter.subject = variable;
    let likelihood = this.sendToUsers(variable, !isEnteredFromAbove);
    if (isEnteredFromAbove) likelihood = slots.toFactor[defining];
    else if (defining !== NO_EDGE) slots.toFactor[defining] = slots.orZeros(variable, likelihood);
    slots.likelihood[variable] = likelihood;
    if (isEnteredFromAbove && scheme.isPushforward) slots.pushForward(variable, slots.marginal[variable]);
    else slots.emitMarginal(variable);
  }

  /**
   * Each user gets the product of the likelihoods before its own and of those after, so k users cost O(k).
   * Returns the product of them all, if asked.
   */
  private sendToUsers(variable: number, needsTotal: boolean): number {
    const { slots, uses, suffixes } = this;
    const { firstUse, nextUse } = this.links;
    let count = 0;
    for (let edge = firstUse[variable]; edge !== NO_EDGE; edge = nextUse[edge]) uses[count++] = edge;
    for (let i = 0; i < count; i++) suffixes[i] = NONE;
    for (let i = count - 2; i >= 0; i--) {
      suffixes[i] = slots.multiplied(variable, slots.toVariable[uses[i + 1]], suffixes[i + 1]);
    }
    let prefix = slots.pooled[variable];
    for (let i = 0; i < count; i++) {
      const edge = uses[i];
      if (edge !== this.entry[variable] && !this.isLoopEdge(edge)) {
        slots.toFactor[edge] = slots.combined(variable, slots.multiplied(variable, prefix, suffixes[i]));
      }
      if (needsTotal || i < count - 1) prefix = slots.multiplied(variable, prefix, slots.toVariable[edge]);
    }
    return prefix;
  }
}

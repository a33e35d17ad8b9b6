import { Role } from '../schemes/scheme.js';
import { Partition } from './partition.js';
import type { Structure } from './structure.js';

/**
 * The order of an iteration. What lies nearest the data comes first, and means come before the noises around them,
 * which would otherwise swell to explain the prior's spread. Joint groups come last, so that the free energy is exact
 * where they leave it.
 */
export const Rank = { Fixed: -1, Output: 0, FirstInput: 1, LaterInput: 2, Joint: 3, Finite: 4 } as const;

/** Units beyond this many that all neighbour each other share the last stage of their rank. */
const COLOURS = 30;

/** The stage that is solved once. */
export const FIXED_STAGE = 0;

/**
 * Splits the variables into stages, within which no two blocks share a factor. Solving a stage is then one step of
 * coordinate descent on the free energy.
 */
export class Stages {
  /** The rank of each stage. */
  readonly ranks: number[] = [Rank.Fixed];
  /** The stage of each variable, unless all share one. */
  private readonly byVariable: Uint8Array | undefined;

  /** @param iterates Whether any block needs iterating by itself. */
  constructor(
    private readonly structure: Structure,
    iterates: boolean,
  ) {
    if (structure.couplings.length > 0) this.byVariable = this.assign();
    else if (iterates) this.ranks.push(Rank.Output);
  }

  of(variable: number): number {
    return this.byVariable ? this.byVariable[variable] : this.ranks.length - 1;
  }

  /** The last stage among a factor's variables. Its energy is counted there, when all of them are up to date. */
  ownerOf(node: number): number {
    const { joint, cut } = this.structure.schemes[node];
    let last = joint.length > 0 ? this.of(this.structure.variableAt(node, joint[0])) : FIXED_STAGE;
    for (let i = 0; i < cut.length; i++) last = Math.max(last, this.of(this.structure.variableAt(node, cut[i])));
    return last;
  }

  /** Stages of these ranks are solved once ahead of the first iteration, so that the others start from the data. */
  isWarmedUp(stage: number): boolean {
    return this.ranks[stage] >= Rank.Joint;
  }

  /** Orders the stages by when each is first solved. */
  firstTurn(stage: number): number {
    return this.isWarmedUp(stage) ? stage - this.ranks.length : stage;
  }

  /** Blocks, with those merged that stand in one list of options, since a gate updates a whole list at once. */
  private findUnits(): Partition {
    const units = new Partition(this.structure.blocks);
    for (const list of this.structure.graph.optionLists) {
      const latent = list.filter(
        (entry) => entry >= 0 && entry < this.structure.graph.count && this.structure.isSolved(entry),
      );
      for (const variable of latent) units.join(latent[0], variable);
    }
    return units;
  }

  /** One variable at a port: itself, or the first latent option. */
  private representative(node: number, position: number): number {
    const { structure } = this;
    const operand = structure.variableAt(node, position);
    if (!structure.schemes[node].signature.optionInputs.includes(position)) return operand;
    const list = structure.graph.optionLists[operand];
    return list[0] >= 0 ? list[0] : (list.find((entry) => entry >= 0) as number);
  }

  private assign(): Uint8Array {
    const { structure } = this;
    const units = this.findUnits();
    const ranks = new Int8Array(structure.graph.count).fill(Rank.Fixed);
    const neighbours = new Map<number, Set<number>>();
    const raise = (unit: number, rank: number): void => {
      const isNearData =
        (rank === Rank.Output || ranks[unit] === Rank.Output) && Math.max(rank, ranks[unit]) < Rank.Joint;
      ranks[unit] = isNearData ? Rank.Output : Math.max(ranks[unit], rank);
    };
    const members: number[] = [];
    for (let next = 0; next < structure.couplings.length; next++) {
      const node = structure.couplings.at(next);
      const { role, joint, cut, out, table, signature } = structure.schemes[node];
      let count = 0;
      if (table && joint.length > 0) raise(units.rootOf(structure.variableAt(node, joint[0])), Rank.Finite);
      else if (role === Role.Joint) raise((members[count++] = units.rootOf(structure.blockOf(node))), Rank.Joint);
      for (let i = 0; i < cut.length; i++) {
        const position = cut[i];
        const unit = units.rootOf(this.representative(node, position));
        members[count++] = unit;
        if (table && signature.ports[position].layout.kind === 'finite') raise(unit, Rank.Finite);
        else if (position === out) raise(unit, Rank.Output);
        else raise(unit, position === signature.firstParameter ? Rank.FirstInput : Rank.LaterInput);
      }
      for (let i = 1; i < count; i++) for (let j = 0; j < i; j++) link(neighbours, members[i], members[j]);
    }
    const iterated = [...structure.approximations, ...structure.loopEdges.values()];
    for (const node of iterated) {
      const unit = units.rootOf(structure.blockOf(node));
      if (ranks[unit] === Rank.Fixed) ranks[unit] = Rank.Output;
    }
    return this.colour(units, ranks, neighbours);
  }

  private colour(units: Partition, ranks: Int8Array, neighbours: Map<number, Set<number>>): Uint8Array {
    const keys = new Uint8Array(ranks.length);
    const isUsed = new Uint8Array((Rank.Finite + 1) * COLOURS);
    for (let unit = ranks.length - 1; unit >= 0; unit--) {
      if (ranks[unit] === Rank.Fixed) continue;
      let taken = 0;
      const later = neighbours.get(unit);
      if (later) for (const other of later) if (ranks[other] === ranks[unit]) taken |= 1 << (keys[other] % COLOURS);
      let colour = 0;
      while (colour < COLOURS - 1 && taken & (1 << colour)) colour++;
      keys[unit] = ranks[unit] * COLOURS + colour;
      isUsed[keys[unit]] = 1;
    }
    const stageOfKey = isUsed.map((used, key) => (used ? this.ranks.push(Math.floor(key / COLOURS)) - 1 : 0));
    const stages = new Uint8Array(ranks.length);
    for (let variable = 0; variable < stages.length; variable++) {
      const unit = units.rootOf(variable);
      stages[variable] = ranks[unit] === Rank.Fixed ? FIXED_STAGE : stageOfKey[keys[unit]];
    }
    return stages;
  }
}

/** Notes at the earlier of two units that the later is its neighbour. */
function link(neighbours: Map<number, Set<number>>, one: number, other: number): void {
  if (one === other) return;
  const earlier = Math.min(one, other);
  const known = neighbours.get(earlier);
  if (known) known.add(Math.max(one, other));
  else neighbours.set(earlier, new Set([Math.max(one, other)]));
}

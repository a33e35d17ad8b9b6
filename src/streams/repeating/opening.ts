import type { Family } from '../../model/index.js';
import { Flag, type ModelGraph } from '../../model/recording/graph.js';
import type { Carrier } from '../carrier.js';
import type { Place } from './track.js';

/** How a carrier is made up, without its numbers. */
interface Makeup {
  readonly family: Family | undefined;
  readonly members: readonly number[];
  readonly memberFamilies: readonly (Family | undefined)[] | undefined;
}

function hasMakeup({ belief, members, marginals }: Carrier, makeup: Makeup): boolean {
  if (belief.family !== makeup.family || members.length !== makeup.members.length) return false;
  for (let i = 0; i < members.length; i++) {
    if (members[i] !== makeup.members[i] || marginals?.[i].family !== makeup.memberFamilies?.[i]) return false;
  }
  return true;
}

/** The priors with which steps start, when their states are made up alike. */
export class Opening {
  /** Whether a step need only write its beliefs. A known value decides more than that. */
  readonly isRepeatable: boolean;
  private readonly makeups: readonly Makeup[];
  private readonly offsets: readonly number[];

  /**
   * @param priors By carrier, the node of its prior.
   * @param previous By leaf, the node that the step receives.
   */
  constructor(
    graph: ModelGraph,
    readonly place: Place,
    carriers: readonly Carrier[],
    readonly priors: readonly number[],
    readonly previous: readonly number[],
  ) {
    this.makeups = carriers.map(({ belief: { family }, members, marginals }) => ({
      family,
      members,
      memberFamilies: marginals?.map((marginal) => marginal.family),
    }));
    this.offsets = priors.map((node) => graph.operands[graph.firstEdge[node]]);
    const isPlain = (node: number): boolean => !(graph.flags[node] & Flag.Choice);
    const splitsPlainly =
      carriers.length === previous.length || (previous.every(isPlain) && !place.holdsObjects(graph));
    this.isRepeatable = splitsPlainly && this.makeups.every(({ family }) => family);
  }

  fits(carriers: readonly Carrier[]): boolean {
    const { makeups } = this;
    if (carriers.length !== makeups.length) return false;
    for (let i = 0; i < makeups.length; i++) if (!hasMakeup(carriers[i], makeups[i])) return false;
    return true;
  }

  writeBeliefs({ memory }: ModelGraph, carriers: readonly Carrier[]): void {
    const { offsets } = this;
    for (let i = 0; i < offsets.length; i++) carriers[i].belief.write(memory.data, offsets[i]);
  }
}

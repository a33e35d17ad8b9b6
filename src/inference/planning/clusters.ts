import { NotComputableError } from '../../errors/index.js';
import type { Refinements } from './refinements.js';
import type { Slots } from './slots.js';
import type { Structure } from './structure.js';
import { NodeFailure } from './tape.js';

/** A block that is solved on a junction tree. */
export interface ClusteredBlock {
  /** Whether it holds approximations, which must be iterated. */
  readonly iterates: boolean;
  /**
   * Emits the marginals of the block's variables, the joint posteriors of its factors that have cut ports, and its
   * terms of the evidence. The beliefs of its sources and the pooled likelihoods are in place.
   */
  emit(slots: Slots, refinements: Refinements): void;
}

/** Decides which blocks are clustered, and removes their loop edges from the structure. The result is by root. */
export function planClusters(structure: Structure): Map<number, ClusteredBlock> {
  if (structure.needingCluster.length > 0) {
    throw new NodeFailure(structure.needingCluster[0], new NotComputableError('An observation needs some noise.'));
  }
  return new Map();
}

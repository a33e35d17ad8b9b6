import { Lists, type Ordering } from './ordering.js';

/** Chains of items by owner, in order. They end with -1. */
class Chains {
  readonly first: Int32Array;
  readonly next: Int32Array;

  /** @param owners The owner of each item, or -1. */
  constructor(owners: Int32Array, ownerCount: number) {
    this.first = new Int32Array(ownerCount).fill(-1);
    this.next = new Int32Array(owners.length);
    for (let item = owners.length - 1; item >= 0; item--) {
      if (owners[item] < 0) continue;
      this.next[item] = this.first[owners[item]];
      this.first[owners[item]] = item;
    }
  }
}

/** The clusters of an elimination order, children first. One that lies within a child is merged into it. */
export class JunctionTree {
  /** The variables of each cluster, the last to be eliminated first. */
  readonly members = new Lists();
  /** By cluster: the number of variables in its separator, which is 0 at a root. */
  readonly kept: number[] = [];
  readonly children: Chains;
  /** The scopes that each cluster holds. */
  readonly scopes: Chains;

  constructor({ order, separators }: Ordering, scopes: Lists) {
    const { members, kept } = this;
    // Variables go by their turn in the order from here on.
    const turns = new Int32Array(order.length);
    for (let turn = 0; turn < order.length; turn++) turns[order[turn]] = turn;
    const firstOf = ({ starts, entries }: Lists, list: number): number => {
      let first = order.length;
      for (let i = starts[list]; i < starts[list + 1]; i++) first = Math.min(first, turns[entries[i]]);
      return first;
    };
    /** The child whose cluster a variable joins, or -1. */
    const hosts = new Int32Array(order.length).fill(-1);
    const homes = new Int32Array(order.length + 1).fill(-1);
    const parents: number[] = [];
    for (let turn = 0; turn < order.length; turn++) {
      const parent = firstOf(separators, turn);
      const length = separators.lengthOf(turn);
      if (length > 0 && hosts[parent] < 0 && length === separators.lengthOf(parent) + 1) {
        hosts[parent] = turn;
        continue;
      }
      const { entries } = members;
      const from = entries.length;
      for (let i = separators.starts[turn]; i < separators.starts[turn + 1]; i++) {
        const variable = separators.entries[i];
        let at = entries.push(variable) - 1;
        for (; at > from && turns[entries[at - 1]] < turns[variable]; at--) entries[at] = entries[at - 1];
        entries[at] = variable;
      }
      for (let own = turn; own >= 0; own = hosts[own]) {
        entries.push(order[own]);
        homes[own] = kept.length;
      }
      members.close();
      kept.push(length);
      parents.push(parent);
    }
    const holders = new Int32Array(scopes.count);
    for (let scope = 0; scope < holders.length; scope++) holders[scope] = homes[firstOf(scopes, scope)];
    this.scopes = new Chains(holders, kept.length);
    this.children = new Chains(
      new Int32Array(parents).map((parent) => homes[parent]),
      kept.length,
    );
  }
}

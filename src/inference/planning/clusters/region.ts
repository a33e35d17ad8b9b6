import type { Family } from '../../../model/storage/family.js';
import { Role } from '../../schemes/scheme.js';
import type { Structure } from '../structure.js';
import { JunctionTree } from './junction-tree.js';
import { findOrdering, Lists } from './ordering.js';
import type { Shape, Shapes } from './shapes.js';

/** What the regions of one plan share. */
export interface Clustering {
  readonly structure: Structure;
  readonly budget: number;
  /** By node: room for a variable's index in the region that is being planned. */
  readonly indices: Int32Array;
  /** How many more numbers clusters may take. */
  room: number;
}

/** Some nodes of a graph, with their junction tree. */
export interface Region {
  /** The nodes of the tree's variables, the inherited ones first. */
  readonly variables: readonly number[];
  /** The nodes of the tree's scopes. After those come a scope for what is inherited, and one for what is bequeathed. */
  readonly factors: readonly number[];
  readonly scopes: Lists;
  readonly tree: JunctionTree;
  /** By cluster. */
  readonly shapes: readonly Shape[];
}

/** The shape of each cluster of a tree. */
export function shapesOf({ members, kept }: JunctionTree, sizes: readonly number[], shapes: Shapes): Shape[] {
  const own: number[] = [];
  return kept.map((separator, cluster) => {
    const count = members.lengthOf(cluster);
    for (let i = 0; i < count; i++) own[i] = sizes[members.entries[members.starts[cluster] + i]];
    return shapes.of(own, count, separator);
  });
}

/**
 * Plans a junction tree, unless it would pass the budget or the room that is left.
 * @param nodes Each after those that it uses.
 * @param isFactor Whether a node's factor is a scope. If not, it has given its variable a belief.
 * @param inherited Variables of earlier regions, which come with a joint belief.
 * @param bequeathed Variables whose joint belief is wanted.
 */
export function planRegion(
  clustering: Clustering,
  shapes: Shapes,
  nodes: readonly number[],
  isFactor: (node: number) => boolean,
  inherited: readonly number[] = [],
  bequeathed: readonly number[] = [],
): Region | undefined {
  const { structure, indices, budget } = clustering;
  const { schemes } = structure;
  const [variables, factors, sizes]: number[][] = [[], [], []];
  const scopes = new Lists();
  const addVariable = (node: number): void => {
    indices[node] = variables.push(node) - 1;
    sizes.push((schemes[node].family as Family).size);
  };
  inherited.forEach(addVariable);
  for (const node of nodes) {
    const { family, joint, role } = schemes[node];
    if (family) addVariable(node);
    if (!isFactor(node) || (role !== Role.Joint && role !== Role.Site)) continue;
    factors.push(node);
    for (let i = 0; i < joint.length; i++) scopes.entries.push(indices[structure.variableAt(node, joint[i])]);
    scopes.close();
  }
  for (const clique of [inherited, bequeathed]) {
    for (const variable of clique) scopes.entries.push(indices[variable]);
    scopes.close();
  }
  const { isFinite } = schemes[variables[0]];
  const ordering = findOrdering({ sizes, scopes, isFinite, budget, cost: (own) => shapes.algebra.cost(own) });
  if (!ordering) return undefined;
  const tree = new JunctionTree(ordering, scopes);
  const region = { variables, factors, scopes, tree, shapes: shapesOf(tree, sizes, shapes) };
  const length = region.shapes.reduce((total, { kernels }) => total + kernels.length, 0);
  if (length > clustering.room) return undefined;
  clustering.room -= length;
  return region;
}

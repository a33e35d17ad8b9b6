import { Role } from '../schemes/scheme.js';
import { Partition } from './partition.js';
import { Status, type Structure } from './structure.js';

/** The barren nodes whose inputs are correlated, so that a forward pass over marginals would be wrong. */
export function findLoopClosers(structure: Structure): number[] {
  const { barren, schemes } = structure;
  if (!barren.some((node) => schemes[node].jointInputs.length > 1)) return [];
  const linked = new Partition(structure.blocks);
  const closesLoop = (node: number): boolean =>
    schemes[node].jointInputs
      .map((position) => linked.join(node, structure.variableAt(node, position)))
      .includes(false);
  return barren.filter(closesLoop);
}

function findPromotable(structure: Structure, demoted: ReadonlySet<number>): Set<number> {
  const { barren, schemes, status } = structure;
  const promotable = new Set<number>();
  const isInformed = (variable: number): boolean => (status[variable] & Status.Informed) !== 0;
  for (const node of barren) {
    const { role, table, potential, cut, jointInputs } = schemes[node];
    const inputsAt = (positions: readonly number[]): number[] =>
      positions.map((position) => structure.variableAt(node, position));
    const fits = role === Role.Joint && !table ? potential && inputsAt(cut).every(isInformed) : cut.length === 0;
    const hasInputs = inputsAt(jointInputs).every((input) => isInformed(input) || promotable.has(input));
    if (fits && hasInputs && role !== Role.Prediction && !demoted.has(node)) promotable.add(node);
  }
  return promotable;
}

/** Makes loop closers, and the barren nodes that lead to them, part of their blocks. Returns the nodes promoted. */
export function promote(structure: Structure, closers: readonly number[], demoted: readonly number[]): number[] {
  const { barren, schemes, status } = structure;
  const promotable = findPromotable(structure, new Set(demoted));
  for (const node of closers) {
    if (promotable.has(node)) status[node] |= Status.Promoted;
    else structure.markInexact(node);
  }
  for (const node of barren.toReversed()) {
    if (!(status[node] & Status.Promoted)) continue;
    for (const position of schemes[node].jointInputs) {
      const input = structure.variableAt(node, position);
      if (status[input] & Status.Barren) status[input] |= Status.Promoted;
    }
  }
  const promoted = barren.filter((node) => status[node] & Status.Promoted);
  for (const node of promoted) structure.enlist(node);
  return promoted;
}

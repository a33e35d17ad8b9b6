import { joint, MAX_TABLE_ENTRIES, type Family, type Variable } from '../model/index.js';
import type { Recording } from '../model/recording/recording.js';
import { joiningOf } from '../model/rules/joining.js';
import type { Dependence } from './dependence.js';
import { carry, type RecordedStep } from './recorded-step.js';

/** Leaves of the new state that are carried as one variable. */
export interface Group<Whole = Variable> {
  readonly members: readonly number[];
  readonly whole: Whole;
}

/** The size of the variable that joins variables of these families. */
export function joinedSize(families: readonly Family[]): number {
  return families[0].kind === 'finite'
    ? families.reduce((product, { size }) => product * size, 1)
    : families.reduce((sum, { size }) => sum + size, 0);
}

export function shareJoining(families: readonly Family[]): boolean {
  const joining = joiningOf(families[0]);
  return joining !== undefined && families.every((family) => joiningOf(family) === joining);
}

/** Whether the variables can be joined, and the cluster that holds them and their join is within the budget. */
export function canJoin({ graph }: Recording, parts: readonly Variable[], clusterBudget: number): boolean {
  const signatures = parts.map(({ id }) => graph.signature(id));
  const families = signatures.map(({ family }) => family as Family);
  if (signatures.some(({ isObserved }) => isObserved) || !shareJoining(families)) return false;
  const size = joinedSize(families);
  return families[0].kind === 'finite'
    ? size ** 2 <= Math.min(clusterBudget, MAX_TABLE_ENTRIES)
    : size ** 3 <= clusterBudget;
}

export function join(recording: Recording, parts: readonly Variable[]): Variable {
  return carry(recording, recording.recorder.variable(joint(parts as Variable<'vector'>[])));
}

/** The prior that joins exactly these leaves, if the step returned them all unchanged. */
function unchangedWhole({ carriers, priors, previous, next }: RecordedStep, leaves: number[]): Variable | undefined {
  if (leaves.some((leaf) => next[leaf].id !== previous[leaf].id)) return undefined;
  const isSame = (members: readonly number[]): boolean =>
    members.length === leaves.length && members.every((leaf, i) => leaf === leaves[i]);
  return priors[carriers.findIndex(({ members }) => isSame(members))];
}

/** Joins the leaves of the new state that lie in one block. Those that cannot be joined stay apart. */
export function groupLeaves(step: RecordedStep, { blocks }: Dependence, clusterBudget: number): Group[] {
  const { recording, next } = step;
  const byBlock = new Map<number, number[]>();
  next.forEach(({ id }, leaf) => {
    if (!byBlock.get(blocks.rootOf(id))?.push(leaf)) byBlock.set(blocks.rootOf(id), [leaf]);
  });
  return [...byBlock.values()].flatMap((members): Group[] => {
    const parts = members.map((leaf) => next[leaf]);
    if (members.length === 1 || !canJoin(recording, parts, clusterBudget)) {
      return members.map((leaf) => ({ members: [leaf], whole: next[leaf] }));
    }
    const unchanged = unchangedWhole(step, members);
    return [{ members, whole: unchanged ? carry(recording, unchanged) : join(recording, parts) }];
  });
}

/** A latent variable of the new state that depends on another group than its own, if there is one. */
export function findParted(
  { recording, next }: RecordedStep,
  { components }: Dependence,
  groups: readonly Group[],
): Variable | undefined {
  const seen = new Set<number>();
  return groups
    .map(({ members }) => next[members[0]])
    .filter(({ id }) => !recording.graph.signature(id).isObserved)
    .find(({ id }) => seen.size === seen.add(components.rootOf(id)).size);
}

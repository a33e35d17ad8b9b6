import { Flag, type ModelGraph } from '../../model/recording/graph.js';
import type { Catalogue } from '../schemes/catalogue.js';
import { Role } from '../schemes/scheme.js';
import { Operand } from '../schemes/step.js';
import { checkClustered, planClusters, type ClusteredBlock } from './clusters.js';
import { emitDecoding } from './clusters/decoding.js';
import { Emitter, type EmitterMode } from './emitter.js';
import { Links } from './links.js';
import type { Plan, PlannedStage } from './plan.js';
import { emitPredictions } from './predictions.js';
import { findLoopClosers, promote } from './promotion.js';
import { Refinements } from './refinements.js';
import { findSeedings } from './seeding.js';
import { NONE, Slots } from './slots.js';
import { StageEmitter, type StageContext } from './stage-emitter.js';
import { FIXED_STAGE, Rank, Stages } from './stages.js';
import { emitStart } from './start.js';
import { Status, Structure } from './structure.js';
import { Tables } from './tables/tables.js';
import { NodeFailure, Tape } from './tape.js';

export interface PlanningOptions {
  readonly clusterBudget: number;
  /** Whether the finite variables end up certain of their most probable assignment. */
  readonly maximises: boolean;
  /** `immediate` is granted only to a plan that runs once. */
  readonly mode: EmitterMode;
}

interface Analysis {
  readonly structure: Structure;
  readonly links: Links;
  readonly clusters: Map<number, ClusteredBlock>;
}

/**
 * Barren loop closers are exact only in a cluster. Where none is affordable, the graph is analysed again without them.
 * @param demoted The nodes whose promotion has failed.
 */
function analyse(graph: ModelGraph, catalogue: Catalogue, budget: number, demoted: readonly number[] = []): Analysis {
  const structure = new Structure(graph, catalogue);
  const closers = findLoopClosers(structure);
  const promoted = closers.length > 0 ? promote(structure, closers, demoted) : [];
  const links = new Links(structure);
  const clusters = planClusters(structure, links, promoted, budget);
  const failed = promoted.filter((node) => !clusters.has(structure.blocks.rootOf(node)));
  if (failed.length > 0) return analyse(graph, catalogue, budget, demoted.concat(failed));
  checkClustered(structure, clusters);
  for (const node of structure.loopEdges.values()) structure.markInexact(node);
  return { structure, links, clusters };
}

/** A site alone in its tree has a final cavity at once. So does any number of expansions that are made once. */
function iterates({ structure, clusters }: Analysis): boolean {
  if (structure.loopEdges.size > 0 || [...clusters.values()].some((block) => block.iterates)) return true;
  const hasSite = new Map<number, boolean>();
  for (const node of structure.approximations) {
    const [block, isSite] = [structure.blockOf(node), structure.schemes[node].role === Role.Site];
    if (hasSite.get(block) || (isSite && hasSite.has(block))) return true;
    hasSite.set(block, isSite);
  }
  return structure.approximations.some((node) => structure.schemes[node].expansion?.uses(Operand.Marginal));
}

/** Gives every variable its place, and emits what no evidence changes. Returns the observed nodes that are wanted. */
function emitPriors(slots: Slots): number[] {
  const { emitter, schemes, structure, marginal, graph } = slots;
  const wantedReadings: number[] = [];
  for (let node = 0; node < schemes.length; node++) {
    const status = structure.status[node];
    if (status === 0) continue;
    const scheme = schemes[node];
    if (scheme.jointPosterior && !scheme.table) slots.joint[node] = emitter.allocate(scheme.jointPosterior.length);
    if (!scheme.family) {
      if (graph.flags[node] & Flag.Wanted) wantedReadings.push(node);
      continue;
    }
    const { beliefLength } = scheme.arithmetic;
    const stored = status & Status.Pure ? slots.storedBelief(node) : NONE;
    marginal[node] = stored !== NONE && status & Status.ForwardOnly ? stored : emitter.allocate(beliefLength);
    if (stored !== NONE) slots.belief[node] = stored;
    else if (status & Status.ForwardOnly) slots.pushForward(node, marginal[node]);
    else if (
      status & Status.Pure ||
      (status & (Status.Informed | Status.Promoted) && scheme.role === Role.Source && !scheme.table)
    ) {
      slots.pushForward(node, (slots.belief[node] = emitter.allocate(beliefLength)));
    }
  }
  return wantedReadings;
}

function emitStages(context: StageContext): PlannedStage[] {
  const { stages, slots } = context;
  const stageEmitter = new StageEmitter(context);
  stageEmitter.emit(FIXED_STAGE);
  return stages.ranks.slice(1).map((rank, i) => {
    const tape = new Tape();
    slots.emitter.into(tape, () => stageEmitter.emit(i + 1));
    return {
      tape,
      isWarmedUp: stages.isWarmedUp(i + 1),
      isFinite: rank === Rank.Finite,
      isNearData: rank === Rank.Output,
    };
  });
}

/** Plans inference on a graph, allocating in its memory. Errors come as {@link NodeFailure}. */
export function makePlan(graph: ModelGraph, catalogue: Catalogue, options: PlanningOptions): Plan {
  const analysis = analyse(graph, catalogue, options.clusterBudget);
  const { structure, links, clusters } = analysis;
  const stages = new Stages(structure, iterates(analysis));
  const isSinglePass = stages.ranks.length === 1;
  const emitter = new Emitter(graph.memory);
  emitter.mode = options.mode === 'immediate' && !isSinglePass ? 'recorded' : options.mode;
  try {
    const slots = new Slots(structure, emitter);
    const refinements = new Refinements(slots);
    const wantedReadings = emitPriors(slots);
    const tables = structure.tables.length > 0 ? new Tables(slots) : undefined;
    const context = { slots, links, stages, tables, clusters, refinements, isSinglePass };
    const plannedStages = emitStages(context);
    const [start, predictions] = [new Tape(), new Tape()];
    const objects = emitter.into(predictions, () => emitPredictions(context, catalogue, wantedReadings));
    if (!isSinglePass) emitter.into(start, () => emitStart(context));
    const decoded = options.maximises ? emitter.into(predictions, () => emitDecoding(slots, options.clusterBudget)) : 0;
    return {
      memoryLength: graph.memory.used,
      setup: emitter.setup,
      start,
      guesses: tables?.guesses,
      summaries: tables?.summaries,
      stages: plannedStages,
      predictions,
      isSinglePass,
      controls: refinements.controls,
      seedings: tables ? findSeedings(slots, tables.gates) : [],
      marginal: slots.marginal,
      likelihood: slots.likelihood,
      objects,
      decoded,
      inexactNode: structure.inexactNode,
      evidence: emitter.evidence,
    };
  } catch (error) {
    throw NodeFailure.at(emitter.subject, error);
  }
}

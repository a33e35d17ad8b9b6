import type { ModelGraph } from '../../model/recording/graph.js';
import type { Plan } from '../planning/plan.js';
import { Descent, type StoppingRule } from './descent.js';
import { listStarts, type StartSettings } from './starts.js';

/** How far inference has come. The marginals that go with it are in the graph's memory. */
export interface Progress {
  readonly freeEnergy: readonly number[];
  readonly converged: boolean;
}

export type RunSettings = StoppingRule & StartSettings;

/** Runs a plan that needs one pass, and returns the log evidence. */
export function runOnce(graph: ModelGraph, plan: Plan): number {
  return plan.evidence + plan.setup.run(graph.memory.data);
}

/** Yields after each iteration of each start, and returns at the end of the best. */
export function* iterate(graph: ModelGraph, plan: Plan, settings: RunSettings): Generator<Progress, Progress, void> {
  const { memory } = graph;
  const fixedEvidence = runOnce(graph, plan);
  if (plan.isSinglePass) return { freeEnergy: [0 - fixedEvidence], converged: true };
  plan.start.run(memory.data);
  const starts = listStarts(graph, plan, settings);
  const toBeginning = starts.length > 1 ? memory.checkpoint() : undefined;
  let best: Descent | undefined;
  let toBest: (() => void) | undefined;
  for (const start of starts) {
    if (best) toBeginning?.();
    const descent = new Descent(plan, memory, settings, fixedEvidence, start());
    for (descent.iterate(); !descent.isDone; descent.iterate()) yield descent;
    if (!best || descent.lastFreeEnergy < best.lastFreeEnergy) {
      best = descent;
      toBest = start === starts.at(-1) ? undefined : memory.checkpoint();
    }
  }
  toBest?.();
  return best as Descent;
}

export function runToEnd(graph: ModelGraph, plan: Plan, settings: RunSettings): Progress {
  const iterations = iterate(graph, plan, settings);
  for (;;) {
    const { done, value } = iterations.next();
    if (done) return value;
  }
}

import type { ModelGraph } from '../../model/recording/graph.js';
import type { Plan } from '../planning/plan.js';
import { Descent, type StoppingRule } from './descent.js';
import { listStarts, type Start, type StartSettings } from './starts.js';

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

const AUDITION_ITERATIONS = 20;

/** The start that has the least free energy after a few iterations. */
function audition(starts: readonly Start[], descend: (start: Start) => Descent): Start {
  if (starts.length === 1) return starts[0];
  const scores = starts.map((start) => {
    const descent = descend(start);
    while (!descent.isDone && descent.freeEnergy.length < AUDITION_ITERATIONS) descent.iterate();
    return descent.lastFreeEnergy;
  });
  return starts[scores.indexOf(Math.min(...scores))];
}

/** Yields after each iteration of each run, and returns at the end of the best. */
export function* iterate(graph: ModelGraph, plan: Plan, settings: RunSettings): Generator<Progress, Progress, void> {
  const { memory } = graph;
  const fixedEvidence = runOnce(graph, plan);
  if (plan.isSinglePass) return { freeEnergy: [0 - fixedEvidence], converged: true };
  plan.start.run(memory.data);
  const runs = listStarts(graph, plan, settings);
  const toBeginning = runs.flat().length > 1 ? memory.checkpoint() : undefined;
  const descend = (start: Start): Descent => {
    toBeginning?.();
    return new Descent(plan, memory, settings, fixedEvidence, start());
  };
  let best: Descent | undefined;
  let toBest: (() => void) | undefined;
  for (const starts of runs) {
    const descent = descend(audition(starts, descend));
    for (descent.iterate(); !descent.isDone; descent.iterate()) yield descent;
    if (!best || descent.lastFreeEnergy < best.lastFreeEnergy) {
      best = descent;
      toBest = starts === runs.at(-1) ? undefined : memory.checkpoint();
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

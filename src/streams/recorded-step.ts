import type { Plan } from '../inference/planning/plan.js';
import { readPosterior } from '../inference/running/posteriors.js';
import { Variable, type Family } from '../model/index.js';
import { Flag, type ModelGraph } from '../model/recording/graph.js';
import { Recording } from '../model/recording/recording.js';
import { objectAt, setObjectAt } from '../model/storage/memory.js';
import { Belief } from './belief.js';
import type { Carrier } from './carrier.js';
import { EMPTY, Stretch } from './repeating/stretch.js';

/** One run of a step function, after the priors that stand for the state. */
export interface RecordedStep {
  readonly recording: Recording;
  readonly carriers: readonly Carrier[];
  /** By carrier, the variable of its prior. */
  readonly priors: readonly Variable[];
  /** By leaf, the variables that the step received and returned. */
  readonly previous: readonly Variable[];
  readonly next: readonly Variable[];
}

/** The same step in a recording of its own. */
export function copyStep({ recording: { graph }, carriers, priors, previous, next }: RecordedStep): RecordedStep {
  const recording = new Recording();
  new Stretch(graph, EMPTY).write(recording.graph);
  for (let at = 0; at < graph.memory.used; at++) {
    const object = objectAt(graph.memory.data, at);
    if (object !== undefined) setObjectAt(recording.graph.memory.data, at, object);
  }
  const copy = (variables: readonly Variable[]): Variable[] =>
    variables.map(({ id }) => new Variable(recording.recorder, id));
  return { recording, carriers, priors: copy(priors), previous: copy(previous), next: copy(next) };
}

/** Asks for a variable's posterior in its own family. */
export function carry({ graph, recorder }: Recording, variable: Variable): Variable {
  graph.flags[recorder.nodeOf(variable)] |= Flag.Wanted | Flag.Carried;
  return variable;
}

/** The posterior of a variable that was carried. */
export function readBelief(graph: ModelGraph, plan: Plan, id: number): Belief {
  const { objects, marginal } = plan;
  const { isObserved, family } = graph.signature(id);
  const distribution = readPosterior(graph, plan, id);
  if (isObserved || (objects.size > 0 && objects.has(id))) return Belief.of(distribution);
  return Belief.at(distribution, family as Family, graph.memory.data, marginal[id]);
}

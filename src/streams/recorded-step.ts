import type { Plan } from '../inference/planning/plan.js';
import { readPosterior } from '../inference/running/posteriors.js';
import type { Family, Variable } from '../model/index.js';
import { Flag, type ModelGraph } from '../model/recording/graph.js';
import type { Recording } from '../model/recording/recording.js';
import { Belief } from './belief.js';
import { placeMembers, type Carrier } from './carrier.js';
import type { UntypedModel } from './online-model.js';
import type { StepRecording } from './repeating/step-recording.js';

/** One run of a step function, after the priors that stand for the state. */
export class RecordedStep {
  /** By carrier, the variable of its prior. */
  readonly priors: Variable[];
  /** By leaf, the variables that the step received and returned. */
  readonly previous: Variable[];
  readonly next: Variable[];
  /** Whether its constants are those of the step recorded just before, but for the state and the readings. */
  readonly isRepeat: boolean;
  private readonly constantCount: number;

  constructor(
    readonly recording: StepRecording,
    { shape, step }: UntypedModel,
    readonly carriers: readonly Carrier[],
    event: unknown,
  ) {
    // No constant then lies at offset 0, which an operation has for an operand that it lacks.
    const { memory } = recording.graph;
    memory.data[memory.allocate(1)] = 0;
    const priors = (this.priors = new Array<Variable>(carriers.length));
    const previous = (this.previous = new Array<Variable>(shape.paths.length));
    for (let i = 0; i < carriers.length; i++) {
      priors[i] = carriers[i].belief.record(recording);
      placeMembers(recording, carriers[i], priors[i], previous);
    }
    const stateEnd = memory.used;
    recording.want(step(recording.repeater, shape.assemble(previous), event));
    const next = (this.next = shape.leavesOf(recording.returned) as Variable[]);
    for (let leaf = 0; leaf < next.length; leaf++) carry(recording, next[leaf]);
    this.constantCount = memory.used;
    this.isRepeat = stateEnd + recording.repeater.repeatedConstants === this.constantCount;
  }

  /** Frees the storage that a plan took, so that nodes can be added and the step planned again. */
  forgetPlan(): void {
    this.recording.graph.memory.used = this.constantCount;
  }
}

/** Asks for a variable's posterior in its own family. */
export function carry({ graph, recorder }: Recording, variable: Variable): Variable {
  graph.flags[recorder.nodeOf(variable)] |= Flag.Wanted | Flag.Carried;
  return variable;
}

/** The posterior of a variable that was carried. */
export function readBelief(graph: ModelGraph, plan: Plan, variable: Variable): Belief {
  const { id } = variable;
  const { objects, marginal } = plan;
  const { isObserved, family } = graph.signature(id);
  const distribution = readPosterior(graph, plan, id);
  if (isObserved || (objects.size > 0 && objects.has(id))) return Belief.of(distribution);
  return Belief.at(distribution, family as Family, graph.memory.data, marginal[id]);
}

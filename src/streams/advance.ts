import { NotComputableError } from '../errors/index.js';
import type { Settings } from '../inference/options.js';
import { NodeFailure } from '../inference/planning/tape.js';
import { checkExactness } from '../inference/requirements.js';
import { readPosterior } from '../inference/running/posteriors.js';
import { runOnce, runToEnd } from '../inference/running/run.js';
import { explain } from '../inference/solving.js';
import type { Carrier } from './carrier.js';
import type { UntypedModel } from './online-model.js';
import { PLAIN, type Ending } from './repeating/ending.js';
import { Repertoire } from './repeating/repertoire.js';
import { Stepper } from './repeating/stepper.js';
import { Routine } from './routine.js';
import type { Frame } from './smoothing.js';

/** All that a filter knows after some events. It never changes, which is what makes an update atomic. */
export interface FilterState {
  readonly count: number;
  readonly logEvidence: number;
  readonly exact: boolean;
  readonly carriers: readonly Carrier[];
  /** The states before the present one, oldest first, as far back as the lag. */
  readonly window: readonly Frame[];
}

export interface Advance {
  readonly state: FilterState;
  readonly posteriors: unknown;
  readonly stepLogEvidence: number;
  readonly converged: boolean;
}

const NO_FRAMES: readonly Frame[] = [];

function checkRoutine({ plan, parted }: Routine, settings: Settings): void {
  checkExactness(plan, settings);
  if (parted === undefined) return;
  const advice = 'Drop requireExact to carry them as independent, or raise clusterBudget.';
  throw new NodeFailure(
    parted,
    new NotComputableError(`This depends on other state that it cannot be joined with. ${advice}`),
  );
}

/** The routine of the step that has just run, with the graph ready for its plan. */
function routineFor(stepper: Stepper, ending: Ending, settings: Settings, before: FilterState, lag: number): Routine {
  const { track } = stepper;
  // The initial state belongs to no event, so it is never smoothed.
  const smooths = lag > 0 && before.count > 0;
  const slot = smooths ? 1 : 0;
  let routine = ending.routines[slot];
  if (routine?.suits(settings)) routine.prepare(track.graph, track.sequel === routine);
  else routine = ending.routines[slot] = new Routine(stepper.recorded(ending, before.carriers), settings, smooths);
  track.sequel = routine;
  return routine;
}

function readPosteriors(
  stepper: Stepper,
  { outline }: Ending,
  routine: Routine,
  carriers: readonly Carrier[],
): unknown {
  const { recording } = stepper;
  const posteriorOf = (node: number): unknown =>
    routine.findPosterior(node, carriers) ?? readPosterior(recording.graph, routine.plan, node);
  if (!outline || !stepper.isOutlined) return recording.map(posteriorOf);
  const { keys, nodes } = outline;
  const posteriors = { ...(recording.returned as Record<string, unknown>) };
  for (let i = 0; i < keys.length; i++) if (nodes[i] !== PLAIN) posteriors[keys[i]] = posteriorOf(nodes[i]);
  return posteriors;
}

/** Takes one event. The settings' registry must be the current one. */
export function advance(
  model: UntypedModel,
  settings: Settings,
  before: FilterState,
  event: unknown,
  lag: number,
): Advance {
  const stepper = Stepper.take();
  const { recording } = stepper;
  const { graph } = recording;
  try {
    const ending = stepper.run(model, Repertoire.of(model, settings.registry), before.carriers, event);
    const routine = routineFor(stepper, ending, settings, before, lag);
    const { plan } = routine;
    recording.close();
    if (settings.requireExact) checkRoutine(routine, settings);
    const progress = plan.isSinglePass ? undefined : runToEnd(graph, plan, settings);
    const stepLogEvidence = progress ? 0 - progress.freeEnergy[progress.freeEnergy.length - 1] : runOnce(graph, plan);
    plan.predictions.run(graph.memory.data);
    const carriers = routine.readCarriers(graph, model.shape);
    const state = {
      count: before.count + 1,
      logEvidence: before.logEvidence + stepLogEvidence,
      exact: before.exact && plan.inexactNode < 0 && routine.parted === undefined,
      carriers,
      window:
        lag > 0 && before.count > 0
          ? [...before.window, { carriers: before.carriers, bridges: routine.readBridges(graph) }].slice(-lag)
          : NO_FRAMES,
    };
    const posteriors = readPosteriors(stepper, ending, routine, carriers);
    return { state, posteriors, stepLogEvidence, converged: progress?.converged ?? true };
  } catch (failure) {
    throw explain(failure, recording);
  } finally {
    stepper.release();
  }
}

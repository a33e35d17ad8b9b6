import { NotComputableError } from '../errors/index.js';
import type { Settings } from '../inference/options.js';
import { NodeFailure } from '../inference/planning/tape.js';
import { explain, Solving } from '../inference/solving.js';
import type { Variable } from '../model/index.js';
import type { Belief } from './belief.js';
import { beliefsByLeaf, checkFits, type Carrier } from './carrier.js';
import { Dependence } from './dependence.js';
import { findParted, groupLeaves, type Group } from './joining.js';
import type { UntypedModel } from './online-model.js';
import { readBelief, RecordedStep } from './recorded-step.js';
import { StepRecording } from './repeating/step-recording.js';
import { recordBridges, type Bridge, type Frame } from './smoothing.js';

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

/** How the new state is carried. */
interface Arrangement {
  readonly solving: Solving;
  /** There are none if each leaf is carried alone. */
  readonly groups: readonly Group[] | undefined;
  readonly bridges: readonly Bridge<Variable>[] | undefined;
  /** A variable whose dependence on the rest of the state is lost. */
  readonly parted: Variable | undefined;
}

/** Plans a step. Where the plan shows that variables must be joined, joins them and plans again. */
function arrange(step: RecordedStep, settings: Settings, smooths: boolean): Arrangement {
  const { recording, next } = step;
  const solving = new Solving(recording, settings);
  const dependence = next.length > 1 || smooths ? Dependence.of(recording.graph, solving.plan) : undefined;
  if (!dependence || (!smooths && dependence.carriedComponents === next.length)) {
    return { solving, groups: undefined, bridges: undefined, parted: undefined };
  }
  step.forgetPlan();
  const groups = groupLeaves(step, dependence, settings.clusterBudget);
  const bridging = smooths ? recordBridges(step, dependence, groups, settings.clusterBudget) : undefined;
  const parted = findParted(step, dependence, groups) ?? bridging?.parted;
  return { solving: new Solving(recording, settings), groups, bridges: bridging?.bridges, parted };
}

/** The missing entries of a reading depend on the other variables, and their prediction does not show how. */
function findCompleted(
  { recording, next }: RecordedStep,
  { solving: { plan }, bridges }: Arrangement,
): Variable | undefined {
  if (plan.objects.size === 0 || (next.length === 1 && !bridges)) return undefined;
  return next.find(({ id }) => plan.objects.has(id) && recording.graph.signature(id).isObserved);
}

function refuseParted({ id }: Variable): never {
  const advice = 'Drop requireExact to carry them as independent, or raise clusterBudget.';
  throw new NodeFailure(
    id,
    new NotComputableError(`This depends on other state that it cannot be joined with. ${advice}`),
  );
}

function readLeaves({ shape }: UntypedModel, { carriers, next }: RecordedStep, solving: Solving): Belief[] {
  const areApart = carriers.length === next.length;
  const before = areApart ? undefined : beliefsByLeaf(carriers);
  const leaves = new Array<Belief>(next.length);
  for (let leaf = 0; leaf < next.length; leaf++) {
    const belief = (leaves[leaf] = readBelief(solving.recording.graph, solving.plan, next[leaf]));
    const { family } = before ? before[leaf] : carriers[leaf].belief;
    const isKnownToFit = family !== undefined && family === belief.family;
    if (!isKnownToFit || (areApart && carriers[leaf].members[0] !== leaf)) checkFits(shape, leaf, belief);
  }
  return leaves;
}

function carriersOf(leaves: readonly Belief[], { solving, groups }: Arrangement): Carrier[] {
  if (!groups) return leaves.map((belief, leaf) => ({ members: [leaf], belief, marginals: undefined }));
  return groups.map(({ members, whole }) =>
    members.length === 1
      ? { members, belief: leaves[members[0]], marginals: undefined }
      : {
          members,
          belief: readBelief(solving.recording.graph, solving.plan, whole),
          marginals: members.map((leaf) => leaves[leaf]),
        },
  );
}

function slideWindow({ carriers, window }: FilterState, { solving, bridges }: Arrangement, lag: number): Frame[] {
  if (!bridges) return [];
  const read = bridges.map((bridge) => ({
    ...bridge,
    joint: bridge.joint && readBelief(solving.recording.graph, solving.plan, bridge.joint),
  }));
  return [...window, { carriers, bridges: read }].slice(-lag);
}

/** The leaves have been read already, and are usually returned in their own order. */
function readPosteriors({ recording, next }: RecordedStep, solving: Solving, leaves: readonly Belief[]): unknown {
  let leaf = 0;
  return recording.map((node) =>
    leaf < next.length && next[leaf].id === node ? leaves[leaf++].distribution : solving.posteriorOf(node),
  );
}

/** Takes one event. The settings' registry must be the current one. */
export function advance(
  model: UntypedModel,
  settings: Settings,
  before: FilterState,
  event: unknown,
  lag: number,
): Advance {
  const recording = new StepRecording();
  try {
    const step = new RecordedStep(recording, model, before.carriers, event);
    // The initial state belongs to no event, so it is never smoothed.
    const arrangement = arrange(step, settings, lag > 0 && before.count > 0);
    const { solving } = arrangement;
    recording.close();
    const parted = arrangement.parted ?? findCompleted(step, arrangement);
    if (parted && settings.requireExact) refuseParted(parted);
    const { freeEnergy, converged } = solving.run();
    solving.predict();
    const stepLogEvidence = 0 - freeEnergy[freeEnergy.length - 1];
    const leaves = readLeaves(model, step, solving);
    const state = {
      count: before.count + 1,
      logEvidence: before.logEvidence + stepLogEvidence,
      exact: before.exact && solving.plan.inexactNode < 0 && !parted,
      carriers: carriersOf(leaves, arrangement),
      window: slideWindow(before, arrangement, lag),
    };
    const posteriors = readPosteriors(step, solving, leaves);
    return { state, posteriors, stepLogEvidence, converged };
  } catch (failure) {
    throw explain(failure, recording);
  } finally {
    recording.release();
  }
}

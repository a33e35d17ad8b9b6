import type { Distribution } from '../distributions/index.js';
import type { Settings } from '../inference/options.js';
import { explain, Solving } from '../inference/solving.js';
import type { Family, Variable } from '../model/index.js';
import { Recording } from '../model/recording/recording.js';
import { arithmeticOf } from '../model/storage/arithmetic.js';
import type { Belief } from './belief.js';
import { split, type Carrier } from './carrier.js';
import type { Dependence } from './dependence.js';
import { canJoin, join, type Group } from './joining.js';
import { addLikelihood } from './likelihood.js';
import { carry, readBelief, type RecordedStep } from './recorded-step.js';

/** The longest lag. Each update takes time in proportion to the lag. */
export const MAX_LAG = 100_000;

/** In a bridge: no carrier of the later state depends on the earlier ones. */
export const UNLINKED = -1;

/**
 * What one step says of some carriers of the state before it. Given the state after it, they are independent of all
 * later events, so this is all that smoothing needs of the step.
 */
export interface Bridge<Value = Belief> {
  readonly earlier: readonly number[];
  readonly later: number;
  /**
   * Given the step's event, the join of the earlier carriers and the later one; or the one earlier carrier, if it is
   * unlinked. There is none if the step returned the carrier unchanged.
   */
  readonly joint: Value | undefined;
}

/** A state within the lag, as it was filtered, with the bridges to the state after it. */
export interface Frame {
  readonly carriers: readonly Carrier[];
  readonly bridges: readonly Bridge[];
}

/** Adds the joins that bridge a step. `parted` is a prior that loses some of what later events say of it. */
export function recordBridges(
  step: RecordedStep,
  { blocks, components }: Dependence,
  groups: readonly Group[],
  clusterBudget: number,
): { bridges: Bridge<Variable>[]; parted: Variable | undefined } {
  const { recording, priors, next } = step;
  const unlinked = new Set(priors.keys());
  const bridges = groups.flatMap(({ members, whole }, later): Bridge<Variable>[] => {
    const block = blocks.rootOf(next[members[0]].id);
    const earlier = [...unlinked].filter((carrier) => blocks.rootOf(priors[carrier].id) === block);
    if (earlier.length === 0) return [];
    const isUnchanged = earlier.length === 1 && priors[earlier[0]].id === whole.id;
    const parts = [...earlier.map((carrier) => priors[carrier]), whole];
    if (!isUnchanged && !canJoin(recording, parts, clusterBudget)) return [];
    for (const carrier of earlier) unlinked.delete(carrier);
    return [{ earlier, later, joint: isUnchanged ? undefined : join(recording, parts) }];
  });
  for (const carrier of unlinked) {
    bridges.push({ earlier: [carrier], later: UNLINKED, joint: carry(recording, priors[carrier]) });
  }
  const latent = next.filter(({ id }) => !recording.graph.signature(id).isObserved);
  const carried = new Set(latent.map(({ id }) => components.rootOf(id)));
  const parted = [...unlinked].map((carrier) => priors[carrier]).find(({ id }) => carried.has(components.rootOf(id)));
  return { bridges, parted };
}

/** The posteriors of the variables that `record` returns. */
function solve(settings: Settings, record: (recording: Recording) => Variable[]): Belief[] {
  const recording = new Recording();
  try {
    const wanted = record(recording).map((variable) => carry(recording, variable));
    const solving = new Solving(recording, settings);
    solving.run();
    solving.predict();
    return wanted.map(({ id }) => readBelief(recording.graph, solving.plan, id));
  } catch (failure) {
    throw explain(failure, recording);
  } finally {
    recording.release();
  }
}

/** The likelihood that turns a filtered belief into the smoothed one. */
function ratioOf(smoothed: Belief, filtered: Belief): Float64Array {
  const family = filtered.family as Family;
  const work = new Float64Array(2 * family.length + family.likelihoodLength);
  smoothed.write(work, 0);
  filtered.write(work, family.length);
  arithmeticOf(family).divide(work, 2 * family.length, 0, family.length, 0, 0);
  const ratio = work.subarray(2 * family.length);
  filtered.logWeights?.forEach((logWeight, category) => {
    if (logWeight === -Infinity) ratio[category] = -Infinity;
  });
  return ratio;
}

/** From the smoothed beliefs of the carriers after a frame, those of its own. */
function stepBack(frame: Frame, after: readonly Carrier[], smoothed: readonly Belief[], settings: Settings): Belief[] {
  const beliefs = new Array<Belief>(frame.carriers.length);
  for (const { earlier, later, joint } of frame.bridges) {
    if (!joint || later === UNLINKED) {
      beliefs[earlier[0]] = joint ?? smoothed[later];
      continue;
    }
    const filtered = [...earlier.map((carrier) => frame.carriers[carrier].belief), after[later].belief];
    solve(settings, (recording) => {
      const parts = split(recording, joint.record(recording), filtered);
      const at = addLikelihood(recording, parts.pop() as Variable);
      recording.graph.memory.data.set(ratioOf(smoothed[later], after[later].belief), at);
      return parts;
    }).forEach((belief, i) => (beliefs[earlier[i]] = belief));
  }
  return beliefs;
}

function byLeaf(carriers: readonly Carrier[], beliefs: readonly Belief[], settings: Settings): Distribution[] {
  const leaves: Distribution[] = [];
  carriers.forEach(({ members, marginals }, i) => {
    const parts = marginals
      ? solve(settings, (recording) => split(recording, beliefs[i].record(recording), marginals))
      : [beliefs[i]];
    parts.forEach(({ distribution }, member) => (leaves[members[member]] = distribution));
  });
  return leaves;
}

/**
 * The leaves of the states in the window and of the present one, oldest first, given all the events so far.
 * @param count How many of them to return.
 */
export function smooth(
  window: readonly Frame[],
  present: readonly Carrier[],
  settings: Settings,
  count: number,
): Distribution[][] {
  const states = [...window.map(({ carriers }) => carriers), present];
  const beliefs = new Array<Belief[]>(states.length);
  beliefs[window.length] = present.map(({ belief }) => belief);
  for (let t = window.length - 1; t >= 0; t--)
    beliefs[t] = stepBack(window[t], states[t + 1], beliefs[t + 1], settings);
  return states.slice(0, count).map((carriers, t) => byLeaf(carriers, beliefs[t], settings));
}

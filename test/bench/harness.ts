/** One workload's times, in seconds per call. */
export interface Row {
  workload: string;
  peer: string;
  ours: number;
  theirs: number;
}

const WARM_UP_CALLS = 3;
const TIMED_CALLS = 15;
const SECONDS_PER_BATCH = 0.0005;
const SECONDS_PER_COMPARISON = 5;

/** The seconds that a call takes, on average over so many. */
export function timeBatch(action: () => unknown, calls = 1): number {
  const start = performance.now();
  for (let call = 0; call < calls; call++) action();
  return (performance.now() - start) / 1000 / calls;
}

/** How many calls of a given length it takes to be timed well. */
export const callsPerBatch = (seconds: number): number => Math.max(1, Math.ceil(SECONDS_PER_BATCH / seconds));

/** The shortest time of a long call, once warm, among at least so many. */
export function shortestTime(action: () => unknown, calls = TIMED_CALLS): number {
  for (let call = 0; call < WARM_UP_CALLS; call++) action();
  const end = performance.now() + 1000 * SECONDS_PER_COMPARISON;
  let best = Infinity;
  for (let call = 0; call < calls || performance.now() < end; call++) best = Math.min(best, timeBatch(action));
  return best;
}

/** The shortest time per call of each action. Their batches take turns, so that a busy machine slows them alike. */
export function shortestTimes(actions: (() => unknown)[], seconds = SECONDS_PER_COMPARISON): number[] {
  const best = actions.map(() => Infinity);
  const end = performance.now() + 1000 * seconds;
  while (performance.now() < end) {
    actions.forEach((action, k) => (best[k] = Math.min(best[k], timeBatch(action, callsPerBatch(best[k])))));
  }
  return best;
}

/** Throws unless two lists agree, relative to the largest entry of the second. */
export function checkAgreement(
  ours: ArrayLike<number>,
  theirs: ArrayLike<number>,
  tolerance: number,
  what: string,
): void {
  if (ours.length !== theirs.length) throw new Error(`${what}: ${ours.length} numbers against ${theirs.length}.`);
  const allowed = tolerance * Array.from(theirs).reduce((largest, entry) => Math.max(largest, Math.abs(entry)), 0);
  const wrong = Array.from(ours).findIndex((entry, i) => !(Math.abs(entry - theirs[i]) <= allowed));
  if (wrong >= 0) throw new Error(`${what}: entry ${wrong} is ${ours[wrong]}, but the peer has ${theirs[wrong]}.`);
}

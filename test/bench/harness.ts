/** One workload's times, in seconds per call. */
export interface Row {
  workload: string;
  peer: string;
  ours: number;
  theirs: number;
}

const WARM_UP_CALLS = 3;
const TIMED_CALLS = 9;

/** The seconds that one call takes. */
export function timeOnce(action: () => unknown): number {
  const start = performance.now();
  action();
  return (performance.now() - start) / 1000;
}

/** The shortest time of a long call, once warm. Peers in Python are timed the same way. */
export function shortestTime(action: () => unknown, calls = TIMED_CALLS): number {
  for (let call = 0; call < WARM_UP_CALLS; call++) action();
  return Math.min(...Array.from({ length: calls }, () => timeOnce(action)));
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

const SECONDS_PER_BATCH = 0.0005;
const SECONDS_PER_COMPARISON = 1;

/** The shortest time per call of each action. Their batches take turns, so that a busy machine slows them alike. */
export function shortestTimes(actions: (() => void)[]): number[] {
  const best = actions.map(() => Infinity);
  const end = performance.now() + 1000 * SECONDS_PER_COMPARISON;
  while (performance.now() < end) {
    actions.forEach((action, k) => {
      const calls = Math.max(1, Math.ceil(SECONDS_PER_BATCH / best[k]));
      const start = performance.now();
      for (let call = 0; call < calls; call++) action();
      best[k] = Math.min(best[k], (performance.now() - start) / 1000 / calls);
    });
  }
  return best;
}

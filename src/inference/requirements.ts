import { NotComputableError } from '../errors/index.js';
import type { Settings } from './options.js';
import type { Plan } from './planning/plan.js';
import { NodeFailure } from './planning/tape.js';

/** Honours the option `requireExact`. */
export function checkExactness({ inexactNode }: Plan, { requireExact }: Settings): void {
  if (!requireExact || inexactNode < 0) return;
  const advice = 'Drop requireExact to accept an approximation, or for a loop raise clusterBudget.';
  throw new NodeFailure(inexactNode, new NotComputableError(`No exact inference is available here. ${advice}`));
}

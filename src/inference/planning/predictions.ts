import { Flag } from '../../model/recording/graph.js';
import type { Catalogue } from '../schemes/catalogue.js';
import { Role } from '../schemes/scheme.js';
import type { Step } from '../schemes/step.js';
import type { StageContext } from './stage-emitter.js';
import { Status } from './structure.js';

/** Emits the posteriors of the barren variables, and returns the nodes whose results are objects. */
export function emitPredictions(
  { slots, tables }: StageContext,
  catalogue: Catalogue,
  wantedReadings: readonly number[],
): Set<number> {
  const { emitter, schemes, structure, marginal, graph } = slots;
  const objects = new Set<number>();
  for (const node of structure.barren) {
    if (structure.status[node] & Status.Promoted) continue;
    const { role, table, isCoupling, prediction, arithmetic } = schemes[node];
    const isLeaf = structure.users[node] === 0 && !(graph.flags[node] & Flag.Carried);
    if (role === Role.Prediction || (role === Role.Mixture && isLeaf)) objects.add(node);
    if (table && isCoupling && role !== Role.Mixture) tables?.emitTableOf(node);
    if (role === Role.Prediction) slots.apply(prediction as Step, node, marginal[node]);
    else if (role === Role.Mixture) tables?.emitMixtureOf(node, marginal[node], isLeaf);
    else if (table && role === Role.Source) emitter.emit(arithmetic.copyBelief, marginal[node], slots.belief[node]);
    else slots.pushForward(node, marginal[node]);
  }
  for (const node of wantedReadings) {
    const completion = catalogue.completion(graph.signature(node));
    if (!completion) continue;
    marginal[node] = slots.compute(completion, node);
    objects.add(node);
  }
  return objects;
}

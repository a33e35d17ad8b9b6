import { MissingRuleError } from '../../errors/index.js';
import { Flag } from '../../model/recording/graph.js';
import type { Catalogue } from '../schemes/catalogue.js';
import { Role } from '../schemes/scheme.js';
import type { Step } from '../schemes/step.js';
import type { StageContext } from './stage-emitter.js';
import { Status } from './structure.js';
import { NodeFailure } from './tape.js';

/** Emits the prediction of what a reading leaves open, and returns whether there is anything. */
function emitCompletion({ slots, tables }: StageContext, catalogue: Catalogue, node: number): boolean {
  const { emitter, schemes, structure, marginal, graph } = slots;
  const { table, signature } = schemes[node];
  if (table?.completion(0)) {
    // The weights of the components are products of marginals.
    if (table.configurations.positions.length > 1) structure.markInexact(node);
    tables?.emitMixtureOf(node, (marginal[node] = emitter.allocate(1)), true);
    return true;
  }
  const completion = catalogue.completion(signature);
  if (completion) marginal[node] = slots.compute(completion, node);
  else if (signature.family?.kind === 'vector' && (graph.observedValue(node) as number[]).includes(NaN)) {
    const message =
      `This reading is returned, but ${signature.factorName} has no rule that predicts its missing entries. ` +
      'Make the vector with m.latent, return that, and observe it through mvNormal with a covariance of zeros.';
    throw new NodeFailure(node, new MissingRuleError(message));
  }
  return completion !== undefined;
}

/** Emits the posteriors of the barren variables, and returns the nodes whose results are objects. */
export function emitPredictions(
  context: StageContext,
  catalogue: Catalogue,
  wantedReadings: readonly number[],
): Set<number> {
  const { slots, tables } = context;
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
  for (const node of wantedReadings) if (emitCompletion(context, catalogue, node)) objects.add(node);
  return objects;
}

import { FiniteDistribution } from '../distributions/index.js';
import type { Factor, Model, Posteriors, Variable } from '../model/index.js';
import { checkModel } from '../model/model.js';
import { Recording } from '../model/recording/recording.js';
import { OWN_OPTIONS, prepare, type InferenceArguments } from './infer.js';
import { Settings, type InferenceOptions } from './options.js';
import { explain } from './solving.js';

/**
 * What a model returned, with each finite variable replaced by a category, and any other by its posterior.
 * @group Inference
 */
export type Assignment<Returned> = Returned extends Variable<infer Kind> | Factor<infer Kind>
  ? Kind extends 'finite'
    ? number
    : Posteriors<Variable<Kind>>
  : Returned extends ReadonlyMap<infer Key, infer Value>
    ? Map<Key, Assignment<Value>>
    : Returned extends Date | ((...parameters: never[]) => unknown)
      ? Returned
      : Returned extends object
        ? { [Key in keyof Returned]: Assignment<Returned[Key]> }
        : Returned;

/**
 * What {@link mostProbable} found.
 * @group Inference
 */
export interface MostProbableResult<Found = unknown> {
  /** What the model returned, with a category for each finite variable. */
  readonly assignment: Found;
  /** The log probability of the whole assignment given the data. Add `logEvidence` for that of both together. */
  readonly logProbability: number;
  /** As {@link infer} gives it. */
  readonly logEvidence: number;
  /** Whether all of this is exact, up to rounding. */
  readonly exact: boolean;
  /** Whether the stopping rule was met. */
  readonly converged: boolean;
}

/**
 * The most probable joint assignment of the finite variables: on a chain, the Viterbi path. It covers those that are
 * returned, and those that anything returned or observed depends on. Of tied assignments, it gives one whole.
 *
 * Continuous variables are integrated out, and come back as their posteriors. Where the finite variables depend on them,
 * the assignment is the mode of the variational posterior, and `exact` is false.
 *
 * @throws {@link LimitExceededError} if it needs a table past `clusterBudget`.
 * @example
 * ```ts
 * const { assignment, logProbability } = mostProbable(regimes, readings);
 * assignment.states; // [0, 0, 1, 1, ...]
 * ```
 * @group Inference
 */
export function mostProbable<Data, Returned>(
  model: Model<Data, Returned>,
  ...rest: InferenceArguments<NoInfer<Data>, NoInfer<Returned>>
): MostProbableResult<Assignment<Returned>>;
export function mostProbable(model: Model<never>, ...rest: unknown[]): MostProbableResult {
  const [data, options = {}] = rest as [unknown, InferenceOptions<never>?];
  checkModel(model, 'mostProbable');
  const settings = new Settings(options, 'mostProbable', OWN_OPTIONS, true);
  const recording = new Recording();
  try {
    return settings.registry.run(() => {
      const solving = prepare(recording, model, data, options, settings);
      const { freeEnergy, converged } = solving.run();
      const { graph } = recording;
      solving.predict();
      const assignment = recording.map((variable) => {
        const posterior = solving.posteriorOf(variable);
        const { family, isObserved } = graph.signature(variable);
        // The readings of a finite factor may be stored as plain counts.
        if (isObserved && family?.valueClass?.prototype instanceof FiniteDistribution)
          return graph.observedValue(variable);
        if (family?.kind !== 'finite') return posterior;
        return (posterior as FiniteDistribution).probabilities().indexOf(1);
      });
      const logProbability = Math.min(0, graph.memory.data[solving.plan.decoded]);
      const logEvidence = 0 - freeEnergy[freeEnergy.length - 1];
      return { assignment, logProbability, logEvidence, exact: solving.plan.inexactNode < 0, converged };
    });
  } catch (failure) {
    throw explain(failure, recording);
  } finally {
    recording.release();
  }
}

import { PointMass, type Distribution, type Variate } from '../../distributions/index.js';
import type { ModelGraph } from '../../model/recording/graph.js';
import { arithmeticOf } from '../../model/storage/arithmetic.js';
import type { Family } from '../../model/storage/family.js';
import { FiniteFamily } from '../../model/storage/finite-family.js';
import { objectAt } from '../../model/storage/memory.js';
import type { Plan } from '../planning/plan.js';
import { NodeFailure } from '../planning/tape.js';
import { certainOf } from './symmetry.js';

/** A finite variable's posterior has probabilities, even when the variable was observed. */
function certainty(family: Family, value: unknown): Distribution {
  if (!(family instanceof FiniteFamily)) return new PointMass<Variate>(value as Variate);
  const work = new Float64Array(family.length + family.likelihoodLength);
  work.set(certainOf(value as number, family.size), family.length);
  arithmeticOf(family).toBelief(work, 0, family.length, 0, 0, 0);
  return family.read(work, 0);
}

/** The posterior of a wanted variable, once the plan's predictions have run. */
export function readPosterior(graph: ModelGraph, plan: Plan, variable: number): Distribution {
  const { data } = graph.memory;
  const signature = graph.signature(variable);
  const family = signature.family as Family;
  try {
    if (plan.objects.size > 0 && plan.objects.has(variable))
      return objectAt(data, plan.marginal[variable]) as Distribution;
    return signature.isObserved
      ? certainty(family, graph.observedValue(variable))
      : family.read(data, plan.marginal[variable]);
  } catch (error) {
    throw NodeFailure.at(variable, error);
  }
}

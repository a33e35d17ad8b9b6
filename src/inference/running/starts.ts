import { createRng, type Distribution } from '../../distributions/index.js';
import type { ModelGraph } from '../../model/recording/graph.js';
import { arithmeticOf } from '../../model/storage/arithmetic.js';
import type { Family } from '../../model/storage/family.js';
import type { Plan } from '../planning/plan.js';
import type { Seeding } from '../planning/seeding.js';
import { breakSymmetry, certainOf, isSymmetric, type Assign } from './symmetry.js';

/** Changes the starting marginals, and returns whether it set those of the finite variables. */
export type Start = () => boolean;

export interface StartSettings {
  readonly seed: number;
  readonly restarts: number;
  /** The starting values that the user gave, by variable. */
  readonly initial: ReadonlyMap<number, Distribution> | undefined;
}

function assigner(graph: ModelGraph, { variables, marginals }: Seeding): Assign {
  const { toBelief, likelihoodLength } = arithmeticOf(graph.signature(variables[0]).family as Family);
  const likelihood = graph.memory.allocate(likelihoodLength);
  return (selector, logWeights) => {
    const { data } = graph.memory;
    for (let i = 0; i < likelihoodLength; i++) data[likelihood + i] = i < logWeights.length ? logWeights[i] : 0;
    toBelief(data, marginals[selector], likelihood, 0, 0, 0);
  };
}

function writeInitial(graph: ModelGraph, plan: Plan, initial: ReadonlyMap<number, Distribution>): boolean {
  let hasFinite = false;
  for (const [variable, distribution] of initial) {
    const family = graph.signature(variable).family as Family;
    family.write(distribution, graph.memory.data, plan.marginal[variable]);
    hasFinite ||= family.kind === 'finite';
  }
  return hasFinite;
}

/** The starts to try, of which the best is kept. The plan's `start` tape must have run. */
export function listStarts(graph: ModelGraph, plan: Plan, { seed, restarts, initial }: StartSettings): Start[] {
  const { seedings } = plan;
  const given: Start = () => initial !== undefined && writeInitial(graph, plan, initial);
  if (seedings.length === 0) return [given];
  const assigners = seedings.map((seeding) => assigner(graph, seeding));
  const rng = createRng(seed);
  const clustered =
    (isThorough: boolean): Start =>
    () => {
      given();
      // Where gates define latent variables, the data reach the gates only through those.
      if (seedings.some(({ features }) => features.some(({ isObserved }) => !isObserved))) {
        plan.guesses?.run(graph.memory.data);
        plan.summaries?.run(graph.memory.data);
        for (const stage of plan.stages) if (stage.isNearData) stage.tape.run(graph.memory.data);
      }
      seedings.forEach((seeding, i) => breakSymmetry(seeding, graph.memory.data, rng, isThorough, assigners[i]));
      return true;
    };
  const extra = Array.from({ length: restarts }, () => clustered(false));
  const isGuided =
    given() || (initial !== undefined && !seedings.some((seeding) => isSymmetric(seeding, graph.memory.data)));
  if (isGuided) return [given, ...extra];
  const fromPriors = seedings.every((seeding) => isSymmetric(seeding, graph.memory.data)) ? [] : [given];
  if (fromPriors.length === 0 || seedings.some(({ variables }) => variables.length > 1))
    return [...fromPriors, clustered(true), ...extra];
  // One reading, as in a step of a stream, makes no clusters. Each option gets its chance to explain it.
  const optionCount = Math.max(...seedings.map(({ categoryCount }) => categoryCount));
  return Array.from({ length: optionCount }, (_, option) => () => {
    seedings.forEach(({ categoryCount }, i) => assigners[i](0, certainOf(option % categoryCount, categoryCount)));
    return true;
  });
}

import { createRng, type Distribution, type Rng } from '../../distributions/index.js';
import type { ModelGraph } from '../../model/recording/graph.js';
import { arithmeticOf } from '../../model/storage/arithmetic.js';
import type { Family } from '../../model/storage/family.js';
import { copyNumbers } from '../../model/storage/layout.js';
import type { Plan } from '../planning/plan.js';
import type { Seeding } from '../planning/seeding.js';
import { breakSymmetry, certainOf, isSymmetric, type Assigner } from './symmetry.js';

/** Changes the starting marginals, the same way at each call, and returns whether it set those of finite variables. */
export type Start = () => boolean;

export interface StartSettings {
  readonly seed: number;
  readonly restarts: number;
  /** The starting values that the user gave, by variable. */
  readonly initial?: ReadonlyMap<number, Distribution>;
}

/** The most starts to audition, and how many numbers of storage their plans may come to together. */
const [MAX_AUDITIONS, AUDITION_BUDGET] = [8, 2 ** 20];

/** The most categories of a lone selector to start from. Beyond that they are evenly spaced. */
const MAX_LONE_RUNS = 64;

const picksForSeveral = ({ features }: Seeding): boolean =>
  features.length > 1 || features.some(({ selectors }) => selectors.length > 1);

/**
 * For each run, the category that each seeding's one selector starts from. One reading, as in a step of a stream, makes
 * no clusters, so each option gets its chance to explain it. A selector of many readings may divide them among the
 * options, as a change point does, so its categories differ even if those options are alike.
 */
function loneCategories(seedings: readonly Seeding[], hasUnlikeOptions: boolean, seed: number): number[][] {
  if (!hasUnlikeOptions && !seedings.some(picksForSeveral)) return [seedings.map(() => 0)];
  const runs = Math.min(MAX_LONE_RUNS, Math.max(...seedings.map(({ categoryCount }) => categoryCount)));
  let rng: Rng | undefined;
  return Array.from({ length: runs }, (_, run) =>
    seedings.map((seeding, i) => {
      const count = seeding.categoryCount;
      // Change points that start together leave nothing between them.
      if (i > 0 && count > MAX_AUDITIONS && picksForSeveral(seeding))
        return Math.floor((rng ??= createRng(seed))() * count);
      return count > runs ? Math.floor((run * count) / runs) : run % count;
    }),
  );
}

function assignerOf({ memory }: ModelGraph, family: Family, { marginals }: Seeding): Assigner {
  const { toBelief, likelihoodLength, beliefLength } = arithmeticOf(family);
  const work = new Float64Array(beliefLength + likelihoodLength);
  const believe = (logWeights: Float64Array): Float64Array => {
    work.set(logWeights, beliefLength);
    toBelief(work, 0, beliefLength, 0, 0, 0);
    return work;
  };
  return {
    lean: (selector, logWeights) => copyNumbers(believe(logWeights), 0, memory.data, marginals[selector], beliefLength),
    fix(labels) {
      const beliefs: Float64Array[] = [];
      for (let i = 0; i < labels.length; i++) {
        const label = labels[i];
        beliefs[label + 1] ??= believe(
          label < 0 ? new Float64Array(family.size) : certainOf(label, family.size),
        ).slice();
        copyNumbers(beliefs[label + 1], 0, memory.data, marginals[i], beliefLength);
      }
    },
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

/**
 * The runs to make, of which the best is kept. Each has one or more starts to choose from.
 * The plan's `start` tape must have run.
 */
export function listStarts(graph: ModelGraph, plan: Plan, { seed, restarts, initial }: StartSettings): Start[][] {
  const { seedings } = plan;
  const { memory } = graph;
  const given: Start = () => initial !== undefined && writeInitial(graph, plan, initial);
  const auditions = Math.max(1, Math.min(MAX_AUDITIONS, Math.floor(AUDITION_BUDGET / plan.memoryLength)));
  if (seedings.length === 0) {
    // Judged by vague priors alone, every reading looks like an outlier, and would stay one. Even odds avoid that.
    const evenOdds: Start = () => true;
    const hasGates = initial === undefined && plan.stages.some(({ isFinite }) => isFinite);
    return [hasGates ? [evenOdds, given].slice(0, auditions) : [given]];
  }
  const assigners = seedings.map((seeding) =>
    assignerOf(graph, graph.signature(seeding.variables[0]).family as Family, seeding),
  );
  const clustered =
    (tryNumber: number): Start =>
    () => {
      given();
      // Where gates define latent variables, the data reach the gates only through those.
      if (seedings.some(({ features }) => features.some(({ isObserved }) => !isObserved))) {
        plan.guesses?.run(memory.data);
        plan.summaries?.run(memory.data);
        for (const stage of plan.stages) if (stage.isNearData) stage.tape.run(memory.data);
      }
      const rng = createRng(Math.floor(createRng(seed)() * 2 ** 30) + tryNumber);
      breakSymmetry(seedings, memory.data, rng, tryNumber, assigners);
      return true;
    };
  const extra = Array.from({ length: restarts }, (_, i) => [clustered(MAX_AUDITIONS + i)]);
  const hasFinite = given();
  const symmetric = seedings.map((seeding) => isSymmetric(seeding, memory.data));
  if (hasFinite || (initial !== undefined && !symmetric.includes(true))) return [[given], ...extra];
  const fromPriors = symmetric.includes(false) ? [given] : [];
  if (seedings.some(({ variables }) => variables.length > 1)) {
    return [[...fromPriors, ...Array.from({ length: auditions }, (_, tryNumber) => clustered(tryNumber))], ...extra];
  }
  const lone = loneCategories(seedings, fromPriors.length > 0, seed).map((categories): Start[] => [
    () => {
      given();
      categories.forEach((category, i) => assigners[i].fix(Int32Array.of(category)));
      return true;
    },
  ]);
  return [...lone, ...extra];
}

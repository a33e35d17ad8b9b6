import type { Distribution } from '../distributions/index.js';
import { checkInteger, checkNonNegative, checkParameterNames, refuseValue } from '../errors/index.js';
import type { Factor, ModelBackend, Variable } from '../model/index.js';
import { chooseRegistry } from '../registry/current.js';
import type { Registry } from '../registry/index.js';

/**
 * Starting values, in the shape that the model returns. Any part may be left out.
 * @group Inference
 */
export type StartingValues<Returned> = Returned extends Variable | Factor
  ? Distribution
  : Returned extends ReadonlyMap<infer Key, infer Value>
    ? ReadonlyMap<Key, StartingValues<Value>>
    : { readonly [Key in keyof Returned]?: StartingValues<Returned[Key]> };

/**
 * The options that every way of running a model takes. None is needed.
 * @group Inference
 */
export interface SolverOptions {
  /** The most iterations from one start. The default is 1,000. */
  readonly maxIterations?: number;
  /** The relative change of the free energy at which to stop. The default is 1e-8, and 0 never stops early. */
  readonly tolerance?: number;
  /** Decides the random starts of mixtures. The default is 0. */
  readonly seed?: number;
  /** How many more random starts to try. The one with the least free energy is kept. */
  readonly restarts?: number;
  /**
   * The most work that one cluster of a loop may take: the entries of a finite table, or the cube of a Gaussian's
   * dimension. Beyond it, inference is loopy belief propagation. The default is 2²⁴.
   */
  readonly clusterBudget?: number;
  /** Whether to throw rather than approximate. */
  readonly requireExact?: boolean;
  /** Where rules come from. The default is the current registry. */
  readonly registry?: Registry;
}

/**
 * The options of {@link infer}.
 * @group Inference
 */
export interface InferenceOptions<Returned = unknown> extends SolverOptions {
  /** Posteriors to start iterating from, each in its variable's family. */
  readonly initial?: StartingValues<Returned>;
  /** Variables to take as independent of their neighbours: `true` for all, or a function that picks among those returned. */
  readonly factorize?: boolean | ((variables: Returned) => unknown);
  /** An empty backend that receives the model's factor graph, or the name of a registered class of backend. */
  readonly backend?: ModelBackend | string;
}

const SOLVER_OPTION_NAMES = [
  'maxIterations',
  'tolerance',
  'seed',
  'restarts',
  'clusterBudget',
  'requireExact',
  'registry',
];

/** Stands for options that were left out, which need no checking of their names. */
export const NO_OPTIONS: SolverOptions = Object.freeze({});

/** Checked options, with their defaults. */
export class Settings {
  readonly maxIterations: number;
  readonly tolerance: number;
  readonly seed: number;
  readonly restarts: number;
  readonly clusterBudget: number;
  readonly requireExact: boolean;
  readonly registry: Registry;

  /** @param otherNames The options that the caller takes besides. */
  constructor(
    options: SolverOptions,
    owner: string,
    otherNames: readonly string[] = [],
    readonly maximises = false,
  ) {
    if (options !== NO_OPTIONS) checkParameterNames(options, [...SOLVER_OPTION_NAMES, ...otherNames], owner);
    const { maxIterations = 1000, tolerance = 1e-8, seed = 0, restarts = 0, clusterBudget = 2 ** 24 } = options;
    const { requireExact = false } = options;
    this.maxIterations = checkInteger(maxIterations, 'The option maxIterations', 1);
    this.tolerance = checkNonNegative(tolerance, 'The option tolerance');
    this.seed = Number.isSafeInteger(seed) ? seed : refuseValue('The option seed', 'a whole number', seed);
    this.restarts = checkInteger(restarts, 'The option restarts');
    this.clusterBudget =
      clusterBudget === Infinity ? Infinity : checkNonNegative(clusterBudget, 'The option clusterBudget');
    this.requireExact =
      typeof requireExact === 'boolean'
        ? requireExact
        : refuseValue('The option requireExact', 'true or false', requireExact);
    this.registry = chooseRegistry(options.registry);
  }
}

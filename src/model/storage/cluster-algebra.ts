import type { Kernel } from './layout.js';

/**
 * What can be multiplied into a cluster: a belief or a likelihood of one variable, what a factor's `potential` rule
 * or its table gives, or the message of another cluster.
 * @group Rules
 */
export type ClusterSource = 'belief' | 'likelihood' | 'potential' | 'message';

/**
 * The kernels of one cluster of a junction tree. Its leading variables are eliminated, and the rest are its
 * separator. `positions` name variables by their place in the cluster, and may repeat.
 * @group Rules
 */
export interface ClusterKernels {
  /** How many numbers the cluster takes. */
  readonly length: number;
  /** How many numbers its message takes. */
  readonly messageLength: number;
  /** How many numbers the joint posterior of its variables takes. */
  readonly posteriorLength: number;
  /** `(cluster)`: makes it the constant one. */
  readonly clear: Kernel;
  /** `(cluster, source)`: multiplies the source in. */
  absorb(source: ClusterSource, positions: readonly number[]): Kernel;
  /**
   * `(message, cluster)`: integrates the leading variables out, and leaves their conditional in the cluster.
   * The last number of the message is a log scale, which for an empty separator is the log evidence.
   */
  readonly eliminate: Kernel;
  /** `(posterior, cluster, separator)`: the joint posterior, from the conditional and the separator's. */
  readonly expand: Kernel;
  /** `(out, posterior)`: the joint posterior of some of the variables. */
  project(positions: readonly number[]): Kernel;
  /** `(out, posterior)`: the belief of one variable. */
  marginal(position: number): Kernel;
}

/**
 * What exact inference on loops needs from a family.
 * @group Rules
 */
export abstract class ClusterAlgebra {
  /** The work that a cluster of variables of these sizes takes, which `clusterBudget` bounds. */
  abstract cost(sizes: readonly number[]): number;

  /** The kernels for a cluster of variables of these sizes, of which the first `eliminated` are eliminated. */
  abstract cluster(sizes: readonly number[], eliminated: number): ClusterKernels;

  /**
   * `(out, likelihood, belief)`: one number, the expected log of the likelihood as `absorb` scales it.
   * A finite family needs none.
   */
  expectedLogLikelihood?(size: number): Kernel;
}

import type { FiniteDistribution } from '../../distributions/index.js';
import type { ClusterAlgebra } from './cluster-algebra.js';
import { Family } from './family.js';
import type { Kernel } from './layout.js';

/**
 * Sum-product on a table over finite variables. A table starts with one log weight for each configuration, with the
 * last variable changing fastest.
 *
 * The kernels' `messages` operands are a belief for each variable, except for the one that the factor defines, which
 * has a likelihood. With more than four operands, the table included, `a` is the offset of a list of their
 * offsets.
 * @group Rules
 */
export interface TableKernels {
  /** How many numbers the table takes, log weights included. */
  readonly length: number;
  /** `(table)`: fills in what follows the log weights. */
  readonly prepare: Kernel;
  /** For each variable, `(out, table, ...the other messages)`: the message to it. */
  readonly messages: readonly Kernel[];
  /** `(out, table, ...messages)`: the posterior probability of each configuration. */
  readonly joint: Kernel;
}

/**
 * The family of a variable with finitely many values, which `select` can index by.
 * The planner tabulates any factor over such variables from its energy, so the factor needs no rules for them.
 *
 * A belief starts with the probabilities, and a likelihood with the log weights. The last number of each is the log of
 * a factor that it was divided by, so that of a marginal is the log evidence.
 * @group Rules
 */
export abstract class FiniteFamily extends Family<FiniteDistribution> {
  /** Like `clustering`, with maxima for sums: every marginal is then certain of the most probable assignment. */
  readonly maximizing?: ClusterAlgebra;

  /**
   * The kernels for a table over two or more variables of the given sizes.
   * @param definesLast Whether the factor defines the last variable.
   */
  abstract tableKernels(sizes: readonly number[], definesLast: boolean): TableKernels;
}

import { callStencil, Displayable, type Stencil } from '../../composite/index.js';
import { InvalidInputError, refuseValue } from '../../errors/index.js';
import { checkDensity, type Density } from '../density.js';
import type { Distribution } from '../distribution.js';
import type { MultivariateDistribution } from '../multivariate.js';
import type { UnivariateDistribution } from '../univariate.js';
import {
  ProdStrategy,
  type ClosedProd,
  type PreserveTypeLeftProd,
  type PreserveTypeProd,
  type PreserveTypeRightProd,
} from './strategies.js';

/**
 * An operand that {@link prod} returns as it is, whatever the strategy and the other operand.
 * @group Products
 */
export class TerminalProdArgument<T = unknown> extends Displayable {
  constructor(
    /** The wrapped value. */
    readonly argument: T,
  ) {
    super();
  }

  override displayStencil(): Stencil {
    return callStencil('TerminalProdArgument', this.argument);
  }
}

/**
 * The kind of distribution whose values are of type `T`.
 * @group Distributions
 */
export type DistributionOf<T> = [T] extends [number]
  ? UnivariateDistribution
  : [T] extends [number[]]
    ? MultivariateDistribution
    : Distribution<T>;

/**
 * The product of two densities of the same variable, in the way that the strategy chooses.
 * @example
 * ```ts
 * import { ClosedProd, Normal, prod } from 'marginalia';
 *
 * const prior = new Normal({ mean: 0, variance: 1 });
 * const reading = new Normal({ mean: 3, variance: 2 });
 * prod(new ClosedProd(), prior, reading).mean(); // 1
 * ```
 * @group Products
 */
export function prod<A extends TerminalProdArgument>(strategy: ProdStrategy, left: A, right: unknown): A;
export function prod<A extends TerminalProdArgument>(strategy: ProdStrategy, left: unknown, right: A): A;
export function prod<D extends Density>(strategy: PreserveTypeProd<D>, left: Density, right: Density): D;
export function prod<D extends Density>(strategy: PreserveTypeLeftProd, left: D, right: Density): D;
export function prod<D extends Density>(strategy: PreserveTypeRightProd, left: Density, right: D): D;
export function prod<T>(strategy: ClosedProd, left: Distribution<T>, right: Density<T>): DistributionOf<T>;
export function prod<T>(strategy: ClosedProd, left: Density<T>, right: Distribution<T>): DistributionOf<T>;
export function prod<T>(strategy: ProdStrategy, left: Density<T>, right: Density<T>): Density<T>;
export function prod(strategy: ProdStrategy, left: unknown, right: unknown): unknown {
  if (!(strategy instanceof ProdStrategy)) {
    refuseValue('The first argument of prod', 'a strategy, such as new ClosedProd()', strategy);
  }
  if (left instanceof TerminalProdArgument) {
    if (right instanceof TerminalProdArgument) {
      throw new InvalidInputError('Two TerminalProdArguments cannot be multiplied: each would be the result.');
    }
    return left;
  }
  if (right instanceof TerminalProdArgument) return right;
  return strategy.multiply(
    checkDensity(left as Density, 'The left operand'),
    checkDensity(right as Density, 'The right operand'),
  );
}

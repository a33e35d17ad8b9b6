import { NotComputableError } from '../../errors/index.js';
import { normalizeWeights } from '../weights.js';
import type { Density } from '../density.js';
import type { Distribution } from '../distribution.js';
import { logSumExp } from '../special/logarithms.js';
import { ProdRule, refuseDisjoint } from './rule.js';

/**
 * A product that gives new weights to finitely many points or components. The weights stay logarithms until they
 * are normalised, so that operands which barely overlap still have a product.
 * @group Products
 */
export abstract class ReweightingProdRule<Left extends Density, Right extends Density> extends ProdRule<Left, Right> {
  /** The logarithm of each weight in the product, before normalising. */
  protected abstract logWeights(left: Left, right: Right): number[];

  /** The product, given its weights, which sum to one. */
  protected abstract withWeights(weights: number[], left: Left, right: Right): Distribution;

  prod(left: Left, right: Right): Distribution {
    const logWeights = this.logWeights(left, right);
    const largest = logWeights.reduce((most, logWeight) => Math.max(most, logWeight));
    if (largest === -Infinity) refuseDisjoint(left, right);
    if (largest === Infinity)
      throw new NotComputableError(`The product of ${left} and ${right} has an infinite weight.`);
    const weights = logWeights.map((logWeight) => Math.exp(logWeight - largest));
    return this.withWeights(normalizeWeights(weights, 'weights'), left, right);
  }

  override logScale(left: Left, right: Right): number {
    return logSumExp(this.logWeights(left, right));
  }
}

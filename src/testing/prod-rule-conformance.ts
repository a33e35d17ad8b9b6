import { formatValue } from '../composite/index.js';
import { checkDensity } from '../distributions/density.js';
import { ClosedProd, createRng, Distribution, prodLogScale, type Density } from '../distributions/index.js';
import { assertClose, assertThat, type ConformanceCase } from './conformance.js';

const SAMPLES = 40;

function checkPointwise(left: Density, right: Density): void {
  const product = new ClosedProd().multiply(left, right);
  assertThat(product instanceof Distribution, `The product is ${formatValue(product)}, which is not a Distribution.`);
  const [logScale, rng] = [prodLogScale(left, right), createRng(1)];
  const sources = [product, left, right].filter((source) => source instanceof Distribution);
  for (const x of sources.flatMap((source) => Array.from({ length: SAMPLES }, () => source.sample(rng)))) {
    const what = `The log density of the product at ${formatValue(x)}, plus the log scale,`;
    assertClose(product.logPdf(x) + logScale, left.logPdf(x) + right.logPdf(x), 1e-9, what);
  }
}

/**
 * Checks the closed product of two densities point by point, in both orders: its log density plus
 * {@link prodLogScale} must be the sum of theirs. The rule must be installed in the current registry when the checks run.
 *
 * @example
 * ```ts
 * for (const { name, run } of prodRuleConformance(north, northWest)) it(name, run);
 * ```
 * @group Testing
 */
export function prodRuleConformance<T>(left: Density<T>, right: Density<T>): ConformanceCase[] {
  checkDensity(left, 'The left operand');
  checkDensity(right, 'The right operand');
  return [
    { name: 'is the sum of the two log densities', run: () => checkPointwise(left, right) },
    { name: 'is the same in the other order', run: () => checkPointwise(right, left) },
  ];
}

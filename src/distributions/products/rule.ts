import {
  ImpossibleEvidenceError,
  InvalidInputError,
  MissingRuleError,
  NotComputableError,
} from '../../errors/index.js';
import {
  currentRegistry,
  ExtensionPoint,
  ruleDecorator,
  type ClassReference,
  type RegistrationDecorator,
  type RuleOptions,
} from '../../registry/index.js';
import { checkDensity, type Density } from '../density.js';
import type { Distribution } from '../distribution.js';
import { classOf, typeName } from '../registration.js';

/**
 * The closed form of the product of two families. Mark a subclass with {@link prodRule}.
 * @example
 * ```ts
 * import { Exponential, ProdRule, prodRule } from 'marginalia';
 *
 * @prodRule(Exponential, Exponential, { overrides: true })
 * class RatesAdd extends ProdRule<Exponential, Exponential> {
 *   prod(left: Exponential, right: Exponential) {
 *     return new Exponential({ rate: left.rate + right.rate });
 *   }
 * }
 * ```
 * @group Products
 */
export abstract class ProdRule<Left extends Density = Density, Right extends Density = Density> {
  /** The normalised product. */
  abstract prod(left: Left, right: Right): Distribution;

  /** Whether the closed form holds, for a rule that covers only some members of its families. */
  applies?(left: Left, right: Right): boolean;

  /**
   * The logarithm of the integral of the two densities' product. The default compares that product with the
   * normalised one at a point where the latter is large.
   */
  logScale(left: Left, right: Right): number {
    const product = this.prod(left, right);
    for (const statistic of ['mode', 'mean'] as const) {
      const x = product[statistic]();
      const logScale = left.logPdf(x) + right.logPdf(x) - product.logPdf(x);
      if (Number.isFinite(logScale)) return logScale;
    }
    throw new NotComputableError(`The scale of the product of ${left} and ${right} is out of floating-point range.`);
  }
}

/**
 * The extension point of {@link prodRule}: `registry.rules(prodRules)` lists the closed products.
 * @group Products
 */
export const prodRules = new ExtensionPoint<ProdRule>('product rule', { symmetric: true });

/**
 * Marks a {@link ProdRule} as the product of two classes and their subclasses, in either order.
 * @group Products
 */
export function prodRule(
  left: ClassReference<Density>,
  right: ClassReference<Density>,
  options?: RuleOptions,
): RegistrationDecorator<ProdRule> {
  return ruleDecorator(prodRules, { ...options, on: [left, right] });
}

/** A rule, with its operands in the order in which it takes them. */
type ClosedForm = readonly [rule: ProdRule, first: Density, second: Density];

export function findClosedForm(left: Density, right: Density): ClosedForm | undefined {
  const found = currentRegistry().findRule(prodRules, [classOf(left), classOf(right)]);
  if (!found) return undefined;
  const [first, second] = found.swapped ? [right, left] : [left, right];
  return found.rule.applies?.(first, second) === false ? undefined : [found.rule, first, second];
}

function requireClosedForm(left: Density, right: Density): ClosedForm {
  const form = findClosedForm(checkDensity(left, 'The left operand'), checkDensity(right, 'The right operand'));
  if (form) return form;
  const names = [left, right].map((operand) => typeName(classOf(operand)));
  throw new MissingRuleError(
    `The product of ${left} and ${right} has no closed form. ` +
      `Use GenericProd to keep it unevaluated, or install a plugin with @prodRule(${names.join(', ')}).`,
  );
}

export function closedProd<T>(left: Density<T>, right: Density<T>): Distribution<T> {
  const [rule, first, second] = requireClosedForm(left, right);
  return rule.prod(first, second) as Distribution<T>;
}

/**
 * The logarithm of the integral (or sum) of the product of two densities: what normalising their closed product
 * divides out. It is `-Infinity` if they share no value.
 * @group Products
 */
export function prodLogScale<T>(left: Density<T>, right: Density<T>): number {
  const [rule, first, second] = requireClosedForm(left, right);
  return rule.logScale(first, second);
}

/**
 * Throws the error of a product that is zero everywhere.
 * @group Products
 */
export function refuseDisjoint(left: Density, right: Density): never {
  throw new ImpossibleEvidenceError(`The product of ${left} and ${right} is zero everywhere: they share no value.`);
}

/**
 * Throws unless the values of two densities are equally large, as a product or a divergence needs.
 * @param sizeOf Gives the dimension, or the number of categories.
 * @group Input checks
 */
export function checkSameSize<D extends Density>(left: D, right: D, sizeOf: (density: D) => unknown): void {
  const [one, other] = [String(sizeOf(left)), String(sizeOf(right))];
  if (one !== other) throw new InvalidInputError(`${left} and ${right} differ in size: ${one} and ${other}.`);
}

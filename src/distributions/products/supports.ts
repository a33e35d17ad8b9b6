import type { Stencil } from '../../composite/index.js';
import { Domain, FullSpace, intersectDomain } from '../../domains/index.js';
import { InvalidInputError, refuseValue } from '../../errors/index.js';
import {
  currentRegistry,
  ExtensionPoint,
  ruleDecorator,
  type ClassReference,
  type RegistrationDecorator,
  type RuleOptions,
} from '../../registry/index.js';
import { classOf } from '../registration.js';

/**
 * The support of a density that does not state one. It contains everything, and fuses with any other support.
 * @group Distributions
 */
export class UnspecifiedDomain extends FullSpace {
  override displayStencil(): Stencil {
    return ['UnspecifiedDomain()'];
  }
}

/**
 * How {@link fuseSupports} treats two classes of domains. It serves both orders.
 * @group Products
 */
export interface FusionRule<Left = never, Right = never> {
  /** The support of the product, or undefined if the rule does not cover these two. */
  fuse(left: Left, right: Right): Domain | undefined;
}

const fusionRules = new ExtensionPoint<FusionRule>('fusion rule', { symmetric: true });

/**
 * Marks a class as the {@link FusionRule} for two classes of domains.
 * @group Products
 */
export function fusionRule<Left, Right>(
  left: ClassReference<Left>,
  right: ClassReference<Right>,
  options?: RuleOptions,
): RegistrationDecorator<FusionRule<Left, Right>> {
  return ruleDecorator(fusionRules, { ...options, on: [left, right] });
}

function tryFusing(left: Domain, right: Domain): Domain | undefined {
  if (left instanceof UnspecifiedDomain) return right;
  if (right instanceof UnspecifiedDomain) return left;
  const found = currentRegistry().findRule(fusionRules, [classOf(left), classOf(right)]);
  const operands = (found?.swapped ? [right, left] : [left, right]) as [never, never];
  return found?.rule.fuse(...operands) ?? (left.equals(right) ? left : undefined);
}

/**
 * The support that two densities share. It is an error if they differ, unless one is an {@link UnspecifiedDomain} or a
 * {@link fusionRule} covers them.
 * @group Products
 */
export function fuseSupports(left: Domain, right: Domain): Domain {
  for (const support of [left, right]) if (!(support instanceof Domain)) refuseValue('A support', 'a Domain', support);
  const fused = tryFusing(left, right);
  if (fused) return fused;
  throw new InvalidInputError(
    `The supports ${left} and ${right} differ, so they cannot be fused. Use intersectDomain, or install a @fusionRule.`,
  );
}

export function commonSupport(left: Domain, right: Domain): Domain {
  return tryFusing(left, right) ?? intersectDomain(left, right);
}

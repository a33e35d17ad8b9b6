import { currentRegistry, ExtensionPoint, ruleDecorator } from '../../registry/index.js';
import type { Class, ClassReference, RegistrationDecorator, RuleOptions } from '../../registry/index.js';
import type { Factor } from '../factor.js';
import type { Family } from '../storage/family.js';
import type { Variable } from '../variable.js';

/**
 * Ties several variables into one, so that their correlation can be read by {@link joint} and carried by a stream.
 * Variables can be tied if their families have the same rule.
 * @group Rules
 */
export abstract class JoiningRule {
  /** The variable that holds all of `parts`. */
  abstract join(parts: readonly Variable[]): Factor;

  /** The part at `position` of a variable that joins variables of the given families. */
  abstract split(whole: Variable, families: readonly Family[], position: number): Factor;
}

const joiningRules = new ExtensionPoint<JoiningRule>('joining rule');

/**
 * Marks a {@link JoiningRule} for a class of families.
 * @group Rules
 */
export function joiningRule(
  family: ClassReference<Family>,
  options: RuleOptions = {},
): RegistrationDecorator<JoiningRule> {
  return ruleDecorator(joiningRules, { ...options, on: [family] });
}

export function joiningOf(family: Family): JoiningRule | undefined {
  return currentRegistry().findRule(joiningRules, [family.constructor as Class])?.rule;
}

import { PluginError } from '../errors/index.js';
import { isSubclass, type Class } from './metadata.js';
import type { Plugin } from './plugin.js';

/**
 * A rule as a registry lists it.
 * @group Plugins
 */
export interface InstalledRule<T, Details = undefined> {
  /** The decorated class. `registry.get` gives its instance. */
  readonly target: Class<T>;
  /** The classes that the rule was declared on. */
  readonly on: readonly Class[];
  /** The question that it answers, where its extension point has several. */
  readonly variant: string | undefined;
  /** What its decorator recorded. */
  readonly details: Details;
  /** Whether it wins ties. */
  readonly overrides: boolean;
  /** The plugin that provides it. */
  readonly plugin: Plugin;
}

/**
 * A rule that applies to a call, with the classes that it asks of the call's arguments.
 */
export interface RuleCandidate {
  /** The rule. */
  readonly installed: InstalledRule<unknown, unknown>;
  /** One class for each argument, in the call's order. */
  readonly signature: readonly Class[];
}

function isAtLeastAsSpecific(left: RuleCandidate, right: RuleCandidate): boolean {
  return left.signature.every((type, position) => isSubclass(type, right.signature[position]));
}

function overrides({ installed: left }: RuleCandidate, { installed: right }: RuleCandidate): boolean {
  return (left.overrides && !right.overrides) || left.plugin.overrides.includes(right.plugin.name);
}

/**
 * Picks the candidate with the most specific classes. A tie is an error unless one side overrides.
 * @param subject What is being looked up, for the error message.
 */
export function mostSpecific<Candidate extends RuleCandidate>(
  candidates: readonly Candidate[],
  subject: string,
): Candidate | undefined {
  const narrowest = candidates.filter(
    (one) => !candidates.some((other) => isAtLeastAsSpecific(other, one) && !isAtLeastAsSpecific(one, other)),
  );
  const winners = narrowest.filter(
    (one) => !narrowest.some((other) => overrides(other, one) && !overrides(one, other)),
  );
  const standing = winners.length > 0 ? winners : narrowest;
  const [first] = standing;
  const rival = standing.find(({ installed }) => installed.target !== first.installed.target);
  if (!rival) return first;
  const [one, other] = [first, rival].map(
    ({ installed }) => `${installed.target.name} from plugin "${installed.plugin.name}"`,
  );
  throw new PluginError(
    `Two rules are equally specific for ${subject}: ${one} and ${other}. ` +
      'Remove one, or declare { overrides: true } on the rule that should win.',
  );
}

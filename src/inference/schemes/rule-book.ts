import { PluginError } from '../../errors/index.js';
import { OUT, type Signature } from '../../model/recording/signature.js';
import { FlatRule, messageRules, ObjectRule, type RuleContext } from '../../model/rules/message-rule.js';
import type { Family } from '../../model/storage/family.js';
import type { Registry } from '../../registry/index.js';
import { isSubclass } from '../../registry/metadata.js';
import { mostSpecific } from '../../registry/precedence.js';
import { matchRule, type Installed, type Match, type Target } from './matching.js';
import { densityEnergyKernel, objectKernel } from './object-kernel.js';
import { isLatent, isOut, type Offer } from './offer.js';
import { Operand, operandAt, Step } from './step.js';

/** The rules of one signature's factor, from which steps are made. */
export class RuleBook {
  readonly rules: readonly Installed[];

  constructor(
    private readonly registry: Registry,
    readonly signature: Signature,
    readonly predicting: boolean,
  ) {
    this.rules = registry.rules(messageRules).filter(({ on }) => isSubclass(signature.factorClass, on[0]));
  }

  message(to: Offer, offers: readonly Offer[]): Step | undefined {
    return this.find({ to: to.name }, offers);
  }

  find(target: Target, offers: readonly Offer[]): Step | undefined {
    const match = this.match(target, offers);
    if (!match) return target.gives === 'energy' ? this.energyFromDensity(offers) : undefined;
    const rule = this.registry.get(match.installed.target);
    const context = this.contextOf(offers);
    const { approximate, needs } = match.installed.details;
    const takesMarginal = Object.values(needs).map(({ kind }) => kind === 'marginal');
    if (rule instanceof FlatRule) {
      const length = resultLength(target, offers) ?? rule.resultLength?.(context);
      if (length !== undefined)
        return new Step(rule.kernel(context), match.operands, length, approximate, takesMarginal);
    } else if (rule instanceof ObjectRule) {
      const length = resultLength(target, offers) ?? 1;
      return new Step(objectKernel(rule, match, offers, context, length), match.operands, length, approximate);
    }
    const fault = rule instanceof FlatRule ? 'needs a method resultLength' : 'must extend FlatRule or ObjectRule';
    throw new PluginError(`The rule ${match.installed.target.name} ${fault}.`);
  }

  private match(target: Target, offers: readonly Offer[]): Match | undefined {
    const matches = this.rules.flatMap((rule) => matchRule(rule, target, offers) ?? []);
    const what = target.gives ?? `message to ${target.to}`;
    return mostSpecific(matches, `the ${what} of ${this.signature.factorName}`);
  }

  private energyFromDensity(offers: readonly Offer[]): Step | undefined {
    const out = offers.find(isOut);
    const match = out && !offers.some(isLatent) ? this.match({ to: OUT }, offers) : undefined;
    const rule = match && this.registry.get(match.installed.target);
    if (!out || !match || !(rule instanceof ObjectRule) || this.signature.isDeterministic) return undefined;
    const operands = [...match.operands, operandAt(Operand.Constant, out.position)];
    return new Step(densityEnergyKernel(rule, match, offers, this.contextOf(offers)), operands, 1);
  }

  private contextOf(offers: readonly Offer[]): RuleContext {
    const { family, factorName } = this.signature;
    return {
      family,
      predicting: this.predicting,
      layout(port) {
        const offer = offers.find(({ name }) => name === port);
        if (offer) return offer.layout;
        throw new PluginError(`A rule asked for the port "${port}", which ${factorName} does not have here.`);
      },
    };
  }
}

/** The length of a result, unless the rule decides it. */
function resultLength({ to, gives }: Target, offers: readonly Offer[]): number | undefined {
  if (to !== undefined) {
    const family = offers.find(({ name }) => name === to)?.layout as Family;
    return to === OUT ? family.length : family.likelihoodLength;
  }
  const joint = offers.filter(({ status }) => status === 'joint').map(({ layout }) => layout as Family);
  if (gives === 'site') return joint[0].length + 1;
  if (gives === 'joint') return joint[0].jointLength?.(joint.map(({ size }) => size)) ?? 1;
  return gives === 'potential' || gives === 'expansion' ? undefined : 1;
}

import type { MessageRule, MessageRuleDeclaration } from '../../model/rules/message-rule.js';
import type { Need } from '../../model/rules/needs.js';
import type { Layout } from '../../model/storage/layout.js';
import type { Class, ClassReference, InstalledRule } from '../../registry/index.js';
import { dereference, isSubclass } from '../../registry/metadata.js';
import type { RuleCandidate } from '../../registry/precedence.js';
import { isLatent, isOut, type Offer } from './offer.js';
import { Operand, operandAt } from './step.js';

export type Installed = InstalledRule<MessageRule, MessageRuleDeclaration>;

/** A message to a port, or another quantity. */
export type Target = Pick<MessageRuleDeclaration, 'to' | 'gives'>;

export interface Match extends RuleCandidate {
  readonly installed: Installed;
  /** Where each of the rule's needs is found, in its order. */
  readonly operands: readonly number[];
}

// All three kinds of need accept a constant. As classes, they let the narrowest win like any other narrowest class.
class MarginalNeed {}
class MessageNeed extends MarginalNeed {}
class ConstantNeed extends MessageNeed {}
const NARROWNESS = { marginal: MarginalNeed, message: MessageNeed, constant: ConstantNeed };

/** The quantities that are computed once the marginals are known, so that a joint port can give its own. */
const AFTER_MARGINALS: readonly unknown[] = ['joint', 'freeEnergy', 'expansion'];

/** The class by which a layout matches, if it does. */
function matchedClass(layout: Layout, references: readonly ClassReference[]): Class | undefined {
  if (references.length === 0) return Object;
  return references
    .map(dereference)
    .find((type) => layout instanceof type || (layout.valueClass !== undefined && isSubclass(layout.valueClass, type)));
}

function operandKind(need: Need, offer: Offer, target: Target): number | undefined {
  if (offer.status === 'constant') return need.kind === 'message' && isOut(offer) ? undefined : Operand.Constant;
  if (need.kind === 'message') return offer.status === 'joint' ? Operand.Message : undefined;
  const hasMarginal = offer.status === 'cut' || AFTER_MARGINALS.includes(target.gives);
  return need.kind === 'marginal' && hasMarginal ? Operand.Marginal : undefined;
}

/** Whether a rule may ignore a port. */
function isExempt(offer: Offer, { to, gives }: Target): boolean {
  if (!isLatent(offer) || offer.name === to) return true;
  if (gives === 'potential') return offer.status === 'joint';
  return isOut(offer) && (gives === 'expansion' || gives === 'prediction');
}

export function matchRule(installed: Installed, target: Target, offers: readonly Offer[]): Match | undefined {
  const { to, gives, needs, family } = installed.details;
  if (to !== target.to || gives !== target.gives) return undefined;
  const jointPorts = offers.filter((offer) => offer.status === 'joint').map((offer) => offer.name);
  const covered = new Map<string, Class[]>();
  const operands: number[] = [];
  for (const [key, need] of Object.entries(needs)) {
    if (need.kind === 'expansion') {
      operands.push(operandAt(Operand.State));
    } else if (need.kind === 'joint') {
      const isSame = need.ports.length === jointPorts.length && need.ports.every((port) => jointPorts.includes(port));
      if (!isSame || jointPorts.includes(to as string)) return undefined;
      for (const port of need.ports) covered.set(port, [Object, Object]);
      operands.push(operandAt(Operand.Joint));
    } else {
      const offer = offers.find(({ name }) => name === key);
      const kind = offer && operandKind(need, offer, target);
      const type = offer && matchedClass(offer.layout, need.classes);
      if (!offer || !kind || !type) return undefined;
      covered.set(key, [type, NARROWNESS[need.kind]]);
      operands.push(operandAt(kind, offer.position));
    }
  }
  if (!offers.every((offer) => covered.has(offer.name) || isExempt(offer, target))) return undefined;
  const receiver = offers.find(({ name }) => name === to);
  const receiverClass = receiver && family ? matchedClass(receiver.layout, [family]) : Object;
  if (!receiverClass) return undefined;
  const classes = offers.flatMap(({ name }) => covered.get(name) ?? [Object, Object]);
  return { installed, operands, signature: [installed.on[0], receiverClass, ...classes] };
}

import type { Family } from '../../model/storage/family.js';
import { refuseMissingRule } from './missing-rule.js';
import { isLatent, isOut, joining, offersOf, subsetsBySize, type Offer } from './offer.js';
import type { RuleBook } from './rule-book.js';
import { Role, Scheme, type Quantities } from './scheme.js';
import { Operand, OPERAND_BITS, type Step } from './step.js';

const positionsOf = (offers: readonly Offer[]): number[] => offers.map(({ position }) => position);

/** The message to each receiver by position, or nothing if one has no rule. */
function messagesTo(book: RuleBook, receivers: readonly Offer[], offers: readonly Offer[]): Step[] | undefined {
  const messages: Step[] = [];
  for (const receiver of receivers) {
    const step = book.message(receiver, offers);
    if (!step) return undefined;
    messages[receiver.position] = step;
  }
  return messages;
}

/** Adds the expansion that the steps need. Returns nothing if they need one and there is none. */
function withExpansion(
  book: RuleBook,
  offers: readonly Offer[],
  messages: Step[],
  quantities: Quantities,
): Quantities | undefined {
  if (![...messages, ...Object.values(quantities)].some((step) => step?.uses(Operand.State))) return quantities;
  const expansion = book.find({ gives: 'expansion' }, offers);
  return expansion && { ...quantities, expansion };
}

function potentialOf(book: RuleBook, group: readonly Offer[], offers: readonly Offer[]): Step | undefined {
  const [first, ...others] = group.map(({ layout }) => (layout as Family).clustering);
  return first && others.every((other) => other === first) ? book.find({ gives: 'potential' }, offers) : undefined;
}

function jointScheme(book: RuleBook, all: readonly Offer[], group: readonly Offer[]): Scheme | undefined {
  const offers = joining(all, group);
  const cut = all.filter((offer) => isLatent(offer) && !group.includes(offer));
  const toCut = messagesTo(book, cut, offers);
  if (!toCut || cut.some(isOut)) return undefined;
  const potential = potentialOf(book, group, offers);
  const freeEnergy = book.find({ gives: 'freeEnergy' }, offers);
  const needsJoint = cut.length > 0 || freeEnergy?.uses(Operand.Joint);
  const jointPosterior = needsJoint ? book.find({ gives: 'joint' }, offers) : undefined;
  const energy = cut.length > 0 ? book.find({ gives: 'energy' }, offers) : undefined;
  if ((needsJoint && !jointPosterior) || (cut.length > 0 && !energy)) return undefined;
  const hasEvidence = freeEnergy !== undefined || (cut.length === 0 && group.some(isOut));
  const toJoint = hasEvidence && group.length > 1 ? messagesTo(book, group, offers) : undefined;
  if (!toJoint && !potential) return undefined;
  const messages = Object.assign(toCut, toJoint);
  const quantities = withExpansion(book, offers, messages, { potential, freeEnergy, jointPosterior, energy });
  return (
    quantities && new Scheme(book.signature, Role.Joint, positionsOf(group), positionsOf(cut), messages, quantities)
  );
}

function meanFieldScheme(book: RuleBook, offers: readonly Offer[]): Scheme | undefined {
  const latent = offers.filter(isLatent);
  const messages = messagesTo(book, latent, offers);
  const energy = messages && book.find({ gives: 'energy' }, offers);
  if (!messages || !energy) return undefined;
  const positions = positionsOf(latent);
  // A message that depends on its receiver's own marginal must be iterated, even if it is the only one.
  if (latent.length > 1 || positions.some((position) => messages[position].readsMarginalAt(position)))
    return new Scheme(book.signature, Role.MeanField, [], positions, messages, { energy });
  return new Scheme(book.signature, latent.length === 1 ? Role.Terminal : Role.Constant, positions, [], messages, {
    energy,
  });
}

function siteScheme(book: RuleBook, offers: readonly Offer[], input: Offer): Scheme | undefined {
  const site = book.find({ gives: 'site' }, joining(offers, [input]));
  return site && new Scheme(book.signature, Role.Site, [input.position], [], [], { site });
}

/** The scheme that gives `out` its belief from as many joint inputs as the rules allow. */
export function forwardScheme(book: RuleBook, all: readonly Offer[]): Scheme | undefined {
  const out = all.find(isOut) as Offer;
  const inputs = all.filter((offer) => isLatent(offer) && offer !== out);
  for (const jointInputs of subsetsBySize(inputs).flat()) {
    const group = [...jointInputs, out];
    const offers = joining(all, group);
    const messages = messagesTo(book, [out], offers);
    const potential = messages && jointInputs.length > 0 ? potentialOf(book, group, offers) : undefined;
    const quantities = messages && withExpansion(book, offers, messages, { potential });
    if (!messages || !quantities) continue;
    const cut = positionsOf(inputs.filter((input) => !jointInputs.includes(input)));
    const role = jointInputs.length > 0 ? Role.Joint : Role.Source;
    const scheme = new Scheme(book.signature, role, positionsOf(group), cut, messages, quantities);
    scheme.isApproximate ||= cut.length > 0;
    return scheme;
  }
  return undefined;
}

export function predictionScheme(book: RuleBook, offers: readonly Offer[]): Scheme | undefined {
  const prediction = book.find({ gives: 'prediction' }, offers);
  if (!prediction) return undefined;
  const inputs = positionsOf(offers.filter((offer) => isLatent(offer) && !isOut(offer)));
  const scheme = new Scheme(book.signature, Role.Prediction, [], inputs, [], { prediction });
  // Its inputs may be correlated, which their marginals do not show.
  scheme.isApproximate ||= inputs.length > 1;
  return scheme;
}

/** The step that predicts what an observed value leaves open, such as the missing entries of a vector. */
export function completionStep(book: RuleBook, offers: readonly Offer[]): Step | undefined {
  const step = book.find({ gives: 'prediction' }, offers);
  const out = book.signature.ports.length - 1;
  return step?.operands.some((operand) => operand >> OPERAND_BITS === out) ? step : undefined;
}

function leastFactorised(book: RuleBook, offers: readonly Offer[]): Scheme | undefined {
  for (const groups of subsetsBySize(offers.filter(isLatent)).slice(0, -2)) {
    const schemes = groups.flatMap((group) => jointScheme(book, offers, group) ?? []);
    if (schemes.length > 1) schemes[0].alternatives = schemes;
    if (schemes.length > 0) return schemes[0];
  }
  return meanFieldScheme(book, offers);
}

/**
 * The scheme for a factor without finite ports that something observed depends on.
 * @param isFactorised Whether the user asked for its ports to be cut where they can be.
 */
export function informedScheme(book: RuleBook, isFactorised: boolean): Scheme {
  const offers = offersOf(book.signature);
  const latent = offers.filter(isLatent);
  let scheme: Scheme | undefined;
  if (latent.length !== 1)
    scheme = (isFactorised ? meanFieldScheme(book, offers) : undefined) ?? leastFactorised(book, offers);
  else if (isOut(latent[0])) scheme = forwardScheme(book, offers);
  else {
    const plain = meanFieldScheme(book, offers) ?? jointScheme(book, offers, latent);
    scheme = plain && !plain.isApproximate ? plain : (siteScheme(book, offers, latent[0]) ?? plain);
  }
  return scheme ?? refuseMissingRule(book, offers);
}

/**
 * The scheme for a factor without finite ports that nothing observed depends on.
 * @param mayPredict Whether its result may lie outside the variable's family.
 */
export function barrenScheme(book: RuleBook, mayPredict: boolean): Scheme {
  const offers = offersOf(book.signature);
  const forward = forwardScheme(book, offers);
  if (forward && !forward.isApproximate) return forward;
  return (mayPredict ? predictionScheme(book, offers) : undefined) ?? forward ?? refuseMissingRule(book, offers);
}

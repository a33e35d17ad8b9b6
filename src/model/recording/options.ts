import { describeValue, InvalidInputError } from '../../errors/index.js';
import { Pick } from '../factors/pick.js';
import type { Selection } from '../selection.js';
import type { Family } from '../storage/family.js';
import { forms, type ValueForm } from '../storage/forms.js';
import { describeShape, type Layout } from '../storage/layout.js';
import { Variable } from '../variable.js';
import { refuseVariable, type Attachments } from './attachments.js';
import type { Recorder } from './recorder.js';
import { plainSelector, tabulate, type Table } from './selection-table.js';
import { Source, type Entrance } from './signature.js';

/** The name of every port that holds a selector. */
const SELECTOR = 'selector';

/** Gives a selector a port, unless it has one, and returns the port's position. */
export function attachSelector(attachments: Attachments, node: number): number {
  const { signature, operands, base, graph } = attachments;
  const { ports } = signature;
  for (let position = 0; position < ports.length; position++) {
    if (ports[position].source === Source.Selector && operands[base + position] === node) return position;
  }
  const entrance = signature.entrance(SELECTOR, forms.value, SELECTOR);
  attachments.push(entrance.exit(Source.Selector, graph.signature(node).family as Family), node);
  return ports.length;
}

function storeOption({ graph }: Attachments, { form, label }: Entrance, option: unknown, index: number): Layout {
  if (option === undefined) throw new InvalidInputError(`Option ${index} of ${label} is ${describeValue(option)}.`);
  return form.store(option, `${label} (option ${index})`, graph.memory);
}

function refuseUnlike({ label }: Entrance, one: Layout, other: Layout): never {
  const [first, second] = [one, other].map(
    describeShape(one) === describeShape(other) ? (l) => l.describe() : describeShape,
  );
  const fault = `The options of ${label} must be alike, but one is ${first} and another is ${second}.`;
  throw new InvalidInputError([fault, ...[one, other].flatMap((layout) => layout.advice?.() ?? [])].join(' '));
}

function attachConstants(attachments: Attachments, entrance: Entrance, options: Table['options'], by: string): Layout {
  const { graph } = attachments;
  const cache = entrance.options;
  if (!cache.recall(options, graph)) {
    const offset = graph.memory.used;
    const first = storeOption(attachments, entrance, options[0], 0);
    for (let i = 1; i < options.length; i++) {
      const layout = storeOption(attachments, entrance, options[i], i);
      if (layout !== first) refuseUnlike(entrance, first, layout);
    }
    cache.remember(options, graph, offset, entrance.exit(Source.ConstantOptions, first, undefined, by));
  }
  return attachFound(attachments, entrance, by);
}

/** Attaches the constant options that the entrance's cache has just found. */
function attachFound(attachments: Attachments, entrance: Entrance, by: string): Layout {
  const { signature, offset } = entrance.options.found;
  const layout = signature.lastLayout as Layout;
  const isSame = signature.lastPort?.selectors === by;
  attachments.push(isSame ? signature : entrance.exit(Source.ConstantOptions, layout, undefined, by), offset);
  return layout;
}

function isSameList(list: Int32Array | undefined, options: Table['options'], owner?: Recorder): boolean {
  if (list?.length !== options.length) return false;
  for (let i = 0; i < list.length; i++) {
    const option = options[i];
    if (!(option instanceof Variable) || option.id !== list[i] || (owner && option.owner !== owner)) return false;
  }
  return true;
}

export function attachLatents(
  attachments: Attachments,
  entrance: Entrance,
  options: Table['options'],
  by: string,
): Layout {
  const { graph } = attachments;
  let family: Layout | undefined;
  let constantLayout: Layout | undefined;
  const list = isSameList(graph.optionLists[entrance.lastList], options) ? undefined : new Int32Array(options.length);
  for (let i = 0; i < options.length; i++) {
    const option = options[i];
    if (option instanceof Variable) {
      const own = graph.signature(option.id).family as Family;
      if (own !== (family ??= own)) refuseUnlike(entrance, family, own);
      if (list) list[i] = option.id;
    } else if (list) {
      list[i] = ~graph.memory.used;
      const own = storeOption(attachments, entrance, option, i);
      if (own !== (constantLayout ??= own)) refuseUnlike(entrance, constantLayout, own);
    }
  }
  const layout = family as Layout;
  if (!entrance.form.fits(layout)) refuseVariable(entrance.label, entrance.form, layout);
  if (constantLayout && describeShape(constantLayout) !== describeShape(layout)) {
    refuseUnlike(entrance, layout, constantLayout);
  }
  if (list) entrance.lastList = graph.optionLists.push(list) - 1;
  attachments.push(entrance.exit(Source.LatentOptions, layout, undefined, by, constantLayout), entrance.lastList);
  return layout;
}

/** A choice among finite variables is itself a finite variable, made by one small table for each option. */
function pickAmong(recorder: Recorder, { selectors, options }: Table, family: Family): unknown {
  let level = options;
  for (const node of selectors.toReversed()) {
    const selector = new Variable<'finite'>(recorder, node);
    const { size } = selector;
    const entries = level;
    level = Array.from({ length: entries.length / size }, (_, group) =>
      entries
        .slice(group * size, (group + 1) * size)
        .reduce((otherwise, chosen, category) => new Pick({ selector, category, chosen, otherwise, family })),
    );
  }
  return level[0];
}

function firstVariable(options: Table['options']): Variable | undefined {
  for (let i = 0; i < options.length; i++) {
    const option = options[i];
    if (typeof option === 'object' && option instanceof Variable) return option;
  }
  return undefined;
}

/**
 * A loop gives the same options at every step. If they are the port's last, it attaches them without examining each
 * again. Otherwise it attaches nothing.
 */
function attachRepeated(
  recorder: Recorder,
  port: string,
  { by, options }: Selection,
  form: ValueForm,
  name: string,
): Layout | undefined {
  if (!(by instanceof Variable) || !Array.isArray(options)) return undefined;
  const { attachments, graph } = recorder;
  const { signature, top } = attachments;
  const node = recorder.nodeOf(by);
  const { family, isObserved } = graph.signature(node);
  if (isObserved || family?.kind !== 'finite' || family.size !== options.length) return undefined;
  const position = String(attachSelector(attachments, node));
  const entrance = attachments.signature.entrance(port, form, name);
  if (entrance.options.recall(options, graph)) return attachFound(attachments, entrance, position);
  const list = graph.optionLists[entrance.lastList];
  const layout = isSameList(list, options, recorder) ? graph.signature(list[0]).family : undefined;
  if (layout && form.fits(layout)) {
    attachments.push(entrance.exit(Source.LatentOptions, layout, undefined, position), entrance.lastList);
    return layout;
  }
  attachments.signature = signature;
  attachments.top = top;
  return undefined;
}

export function attachSelection(
  recorder: Recorder,
  port: string,
  selection: Selection,
  form: ValueForm,
  name: string,
): Layout {
  const repeated = attachRepeated(recorder, port, selection, form, name);
  if (repeated) return repeated;
  const { attachments } = recorder;
  const plain = plainSelector(recorder, selection, form);
  const table = plain === undefined ? tabulate(recorder, selection, form) : undefined;
  if (table?.selectors.length === 0) return recorder.input(port, table.options[0], form, name);
  const { options } = table ?? selection;
  const latent = firstVariable(options);
  if (latent?.kind === 'finite') {
    const picked = pickAmong(
      recorder,
      table ?? { selectors: [plain as number], options },
      recorder.familyOf(latent.id),
    );
    return recorder.input(port, picked, form, name);
  }
  const by = table
    ? table.selectors.map((node) => attachSelector(attachments, node)).join()
    : String(attachSelector(attachments, plain as number));
  const entrance = attachments.signature.entrance(port, form, name);
  return (latent ? attachLatents : attachConstants)(attachments, entrance, options, by);
}

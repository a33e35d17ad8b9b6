import { describeValue, InvalidInputError, LimitExceededError, refuseValue } from '../../errors/index.js';
import { entriesOf } from '../../linalg/arrays.js';
import { Factor } from '../factor.js';
import { Pick } from '../factors/pick.js';
import { Selection } from '../selection.js';
import type { Family } from '../storage/family.js';
import { forms, type ValueForm } from '../storage/forms.js';
import { describeShape, type Layout } from '../storage/layout.js';
import { Variable } from '../variable.js';
import { refuseVariable, type Attachments } from './attachments.js';
import type { Recorder } from './recorder.js';
import { Source, type Entrance } from './signature.js';

/**
 * The most configurations that the finite variables of one factor may have together.
 * @group Models
 */
export const MAX_TABLE_ENTRIES = 2 ** 24;

/** The name of every port that holds a selector. */
const SELECTOR = 'selector';

/** A selection as one level of options for each of some distinct latent variables, the last changing fastest. */
interface Table {
  readonly selectors: readonly number[];
  readonly options: readonly unknown[];
}

export function categoriesOf(family: Layout): number[] {
  return Array.from({ length: family.size }, (_, category) => category);
}

export function countConfigurations(sizes: readonly number[]): number {
  const count = sizes.reduce((product, size) => product * size, 1);
  if (count <= MAX_TABLE_ENTRIES) return count;
  throw new LimitExceededError(`A factor's finite variables may have at most ${MAX_TABLE_ENTRIES} configurations.`);
}

function levelOf(options: unknown, size: number | undefined): ArrayLike<unknown> {
  const level = entriesOf(options) ?? refuseValue('The options of select', 'an array for each selector', options);
  if (size === undefined || level.length === size) return level;
  throw new InvalidInputError(`select needs one option for each of ${size} categories, but has ${level.length}.`);
}

/** Resolves a selection of any shape, nested ones and known selectors included, by trying each configuration. */
class Tabulation {
  private readonly selectors: number[] = [];
  private readonly recorded = new Map<Factor, Variable>();
  private categories: number[] = [];

  constructor(
    private readonly recorder: Recorder,
    private readonly form: ValueForm,
  ) {}

  /** A pass that meets a new selector has too few configurations, so it is made again. */
  of(selection: Selection): Table {
    for (;;) {
      const sizes = this.selectors.map((node) => this.recorder.familyOf(node).size);
      const options: unknown[] = [];
      this.categories = sizes.map(() => 0);
      for (let left = countConfigurations(sizes); left > 0 && this.selectors.length === sizes.length; left--) {
        options.push(this.resolve(selection, this.form));
        for (let i = sizes.length - 1; i >= 0 && ++this.categories[i] === sizes[i]; i--) this.categories[i] = 0;
      }
      if (this.selectors.length === sizes.length) return { selectors: this.selectors, options };
    }
  }

  private resolve(value: unknown, form: ValueForm): unknown {
    if (value instanceof Selection) {
      const by = Array.isArray(value.by) ? value.by : [value.by];
      return this.resolve(
        by.reduce((options: unknown, selector) => this.pick(options, selector), value.options),
        form,
      );
    }
    if (value instanceof Factor) {
      if (!this.recorded.has(value)) this.recorded.set(value, this.recorder.variable(value));
      return this.resolve(this.recorded.get(value), form);
    }
    if (!(value instanceof Variable)) return value;
    const standIn = this.recorder.standIn(this.recorder.nodeOf(value), form);
    return standIn === undefined ? value : this.resolve(standIn, form);
  }

  private pick(options: unknown, given: unknown): unknown {
    const selector = this.resolve(given, forms.value);
    if (!(selector instanceof Variable)) {
      const level = levelOf(options, undefined);
      const index = typeof selector === 'boolean' ? Number(selector) : (selector as number);
      if (Number.isInteger(index) && index >= 0 && index < level.length) return level[index];
      return refuseValue('The selector', `a finite variable, or a category from 0 to ${level.length - 1}`, selector);
    }
    const family = this.recorder.familyOf(selector.id);
    if (family.kind !== 'finite') {
      throw new InvalidInputError(`select needs a finite variable, but got one that holds ${describeShape(family)}.`);
    }
    if (!this.selectors.includes(selector.id)) this.selectors.push(selector.id);
    return levelOf(options, family.size)[this.categories[this.selectors.indexOf(selector.id)] ?? 0];
  }
}

const isSymbolic = (value: unknown): boolean =>
  typeof value === 'object' && (value instanceof Variable || value instanceof Factor || value instanceof Selection);

/** The usual selection needs no tabulating: one latent selector, with constants or with latent variables. */
function plainSelector(recorder: Recorder, { by, options }: Selection, form: ValueForm): number | undefined {
  if (!(by instanceof Variable) || !Array.isArray(options)) return undefined;
  const node = recorder.nodeOf(by);
  const family = recorder.familyOf(node);
  if (family.kind !== 'finite' || family.size !== options.length) return undefined;
  if (recorder.standIn(node, forms.value) !== undefined) return undefined;
  for (let i = 0; i < options.length; i++) {
    const option: unknown = options[i];
    if (typeof option === 'number' || Array.isArray(option) || !isSymbolic(option)) continue;
    if (!(option instanceof Variable) || recorder.standIn(recorder.nodeOf(option), form) !== undefined)
      return undefined;
  }
  return node;
}

/** Nor does a conditional probability table: distinct latent selectors, with constants at the last level. */
function plainTable(recorder: Recorder, { by, options }: Selection): Table | undefined {
  if (!Array.isArray(by)) return undefined;
  const selectors: number[] = [];
  let level: unknown[] = [options];
  for (const selector of by) {
    if (!(selector instanceof Variable)) return undefined;
    const node = recorder.nodeOf(selector);
    const { kind, size } = recorder.familyOf(node);
    if (kind !== 'finite' || selectors.includes(node) || level.length * size > MAX_TABLE_ENTRIES) return undefined;
    if (recorder.standIn(node, forms.value) !== undefined) return undefined;
    const next: unknown[] = [];
    for (const part of level) {
      if (!Array.isArray(part) || part.length !== size) return undefined;
      for (let i = 0; i < size; i++) next.push(part[i]);
    }
    selectors.push(node);
    level = next;
  }
  return level.some((option) => !Array.isArray(option) && isSymbolic(option))
    ? undefined
    : { selectors, options: level };
}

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
  throw new InvalidInputError(`The options of ${label} must be alike, but one is ${first} and another is ${second}.`);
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
  const { signature, offset } = cache.found;
  const layout = signature.lastLayout as Layout;
  const isSame = signature.lastPort?.selectors === by;
  attachments.push(isSame ? signature : entrance.exit(Source.ConstantOptions, layout, undefined, by), offset);
  return layout;
}

function isSameList(list: Int32Array | undefined, options: Table['options']): boolean {
  if (list?.length !== options.length) return false;
  for (let i = 0; i < list.length; i++) {
    const option = options[i];
    if (!(option instanceof Variable) || option.id !== list[i]) return false;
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

export function attachSelection(
  recorder: Recorder,
  port: string,
  selection: Selection,
  form: ValueForm,
  name: string,
): Layout {
  const { attachments } = recorder;
  const plain = plainSelector(recorder, selection, form);
  const table =
    plain === undefined ? (plainTable(recorder, selection) ?? new Tabulation(recorder, form).of(selection)) : undefined;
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

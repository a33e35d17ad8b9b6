import { Factor, Selection, Variable } from '../../model/index.js';
import { isList } from '../../model/recording/constant-cache.js';
import { Flag } from '../../model/recording/graph.js';
import type { Recorder } from '../../model/recording/recorder.js';

const MAX_DEPTH = 16;

const Kind = { Primitive: 0, Variable: 1, Numbers: 2, List: 3, Factor: 4, Selection: 5, Rows: 6 } as const;

type Fields = Record<string, unknown>;
type List = ArrayLike<unknown>;

/** A copy of a description of a factor, or of a part of one, to tell whether another says the very same. */
export class Pattern {
  /**
   * @param identity A primitive itself, the id of a variable, the columns of a matrix, or the class of a factor.
   * @param numbers The entries of a list of numbers or of a matrix.
   */
  constructor(
    readonly kind: number,
    readonly identity: unknown,
    readonly numbers: readonly number[],
    readonly keys: readonly string[],
    readonly children: readonly Pattern[],
  ) {}
}

const NO_NUMBERS: readonly number[] = [];

/** An array that holds its numbers unboxed, even if they are all whole. */
const unboxed = (numbers: ArrayLike<number>): number[] => [0.5, ...Array.from(numbers)].slice(1);

const areNumbers = (list: List): boolean => Array.from(list).every((entry) => typeof entry === 'number');

function isMatrix(list: List): list is number[][] {
  const [first, ...others] = Array.from(list);
  if (!Array.isArray(list) || !Array.isArray(first) || first.length === 0) return false;
  return [first, ...others].every((row) => Array.isArray(row) && row.length === first.length && areNumbers(row));
}

function captureAll(values: List, recorder: Recorder, depth: number): Pattern[] | undefined {
  const children = Array.from(values, (value) => capture(value, recorder, depth + 1));
  return children.every((child) => child !== undefined) ? children : undefined;
}

/** Nothing, if what is recorded for the value may depend on more than a pattern shows. */
export function capture(value: unknown, recorder: Recorder, depth = 0): Pattern | undefined {
  const branch = (kind: number, values: List, identity?: unknown, keys: string[] = []): Pattern | undefined => {
    const children = depth < MAX_DEPTH ? captureAll(values, recorder, depth) : undefined;
    return children && new Pattern(kind, identity, NO_NUMBERS, keys, children);
  };
  if (Object(value) !== value) return new Pattern(Kind.Primitive, value, NO_NUMBERS, [], []);
  if (value instanceof Variable) {
    const { graph } = recorder;
    if (value.owner !== recorder || graph.signature(value.id).isKnown) return undefined;
    if (graph.flags[value.id] & Flag.Choice) return undefined;
    return new Pattern(Kind.Variable, value.id, NO_NUMBERS, [], []);
  }
  if (value instanceof Selection) return branch(Kind.Selection, [value.by, value.options]);
  if (value instanceof Factor) {
    const { parameters } = value;
    const isPlain = Object.keys(value).length === 1 && (parameters as object | undefined)?.constructor === Object;
    if (!isPlain) return undefined;
    return branch(Kind.Factor, Object.values(parameters), value.constructor, Object.keys(parameters));
  }
  if (!isList(value)) return undefined;
  if (isMatrix(value)) return new Pattern(Kind.Rows, value[0].length, unboxed(value.flat()), [], []);
  if (!areNumbers(value)) return branch(Kind.List, value);
  return new Pattern(Kind.Numbers, undefined, unboxed(value as ArrayLike<number>), [], []);
}

function matchesNumbers(numbers: readonly number[], value: unknown): boolean {
  if (!isList(value) || value.length !== numbers.length) return false;
  for (let i = 0; i < numbers.length; i++) if (value[i] !== numbers[i]) return false;
  return true;
}

function matchesRows({ identity, numbers }: Pattern, value: unknown): boolean {
  const columns = identity as number;
  if (!Array.isArray(value) || value.length * columns !== numbers.length) return false;
  for (let i = 0, at = 0; i < value.length; i++) {
    const row: unknown = value[i];
    if (!Array.isArray(row) || row.length !== columns) return false;
    let j = 0;
    for (; j + 1 < columns; j += 2, at += 2) if (row[j] !== numbers[at] || row[j + 1] !== numbers[at + 1]) return false;
    if (j < columns && row[j] !== numbers[at++]) return false;
  }
  return true;
}

function matchesList({ children }: Pattern, value: unknown, recorder: Recorder): boolean {
  if (!Array.isArray(value) || value.length !== children.length) return false;
  for (let i = 0; i < children.length; i++) if (!matches(children[i], value[i], recorder)) return false;
  return true;
}

function matchesFactor({ identity, keys, children }: Pattern, value: unknown, recorder: Recorder): boolean {
  if ((value as object | undefined)?.constructor !== identity) return false;
  const parameters = (value as Factor).parameters as Fields;
  let i = 0;
  for (const key in parameters) {
    if (key !== keys[i]) return false;
    const child = children[i++];
    const entry = parameters[key];
    if (!(child.kind === Kind.Rows ? matchesRows(child, entry) : matches(child, entry, recorder))) return false;
  }
  return i === keys.length;
}

export function matches(pattern: Pattern, value: unknown, recorder: Recorder): boolean {
  switch (pattern.kind) {
    case Kind.Primitive:
      return value === pattern.identity;
    case Kind.Variable:
      return value instanceof Variable && value.owner === recorder && value.id === pattern.identity;
    case Kind.Numbers:
      return matchesNumbers(pattern.numbers, value);
    case Kind.Rows:
      return matchesRows(pattern, value);
    case Kind.List:
      return matchesList(pattern, value, recorder);
    case Kind.Factor:
      return matchesFactor(pattern, value, recorder);
    default:
      return (
        value instanceof Selection &&
        matches(pattern.children[0], value.by, recorder) &&
        matches(pattern.children[1], value.options, recorder)
      );
  }
}

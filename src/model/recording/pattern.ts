import { Factor } from '../factor.js';
import { Selection } from '../selection.js';
import { Variable } from '../variable.js';
import { isList } from './constant-cache.js';
import type { Recorder } from './recorder.js';

const MAX_DEPTH = 16;

const Kind = { Primitive: 0, Variable: 1, Hole: 2, Numbers: 3, Rows: 4, List: 5, Factor: 6, Selection: 7 } as const;

type List = ArrayLike<unknown>;

/** The most holes in a pattern. */
const MAX_HOLES = 4;

/** By hole, the variable that the last match found there. */
export const bound = new Int32Array(MAX_HOLES);

/** A copy of a description of a factor, or of a part of one, to tell whether another says the very same. */
export class Pattern {
  /**
   * @param identity A primitive itself, or the class of a factor.
   * @param index The id of a variable, the position of a hole, or the columns of a matrix.
   * @param numbers The entries of a list of numbers or of a matrix.
   */
  constructor(
    readonly kind: number,
    readonly identity: unknown,
    readonly index = 0,
    readonly numbers: readonly number[] = [],
    readonly children: readonly Pattern[] = [],
    readonly keys: readonly string[] = [],
  ) {}
}

/** An array that holds its numbers unboxed, even if they are all whole. */
const unboxed = (numbers: ArrayLike<number>): number[] => [0.5, ...Array.from(numbers)].slice(1);

const areNumbers = (list: List): boolean => Array.from(list).every((entry) => typeof entry === 'number');

function isMatrix(list: List): list is number[][] {
  const first = list[0];
  if (!Array.isArray(list) || !Array.isArray(first) || first.length === 0) return false;
  return Array.from(list).every((row) => Array.isArray(row) && row.length === first.length && areNumbers(row));
}

/** A private field, or the constructor or plain function that a compiler may turn one into. */
const SUSPECT_SOURCE = /#[\w$]|\bconstructor\s*\(|^function/;

/** Private state cannot be listed, so a class is suspect if it has a way to keep any. */
function mayHideState(factor: Factor): boolean {
  for (let own = factor.constructor; own.prototype instanceof Factor; own = Object.getPrototypeOf(own)) {
    if (SUSPECT_SOURCE.test(String(own))) return true;
  }
  return Reflect.ownKeys(factor).length > 1;
}

/** Makes patterns of descriptions that have been recorded. */
export class Capture {
  /** By hole, the variable that stood there. */
  readonly holes: number[] = [];

  /** @param firstOpen Variables from this one on become holes, which any variable fills. */
  constructor(
    private readonly recorder: Recorder,
    private readonly firstOpen = Infinity,
  ) {}

  /** Nothing, if what is recorded for the value may depend on more than a pattern shows. */
  of(value: unknown, depth = 0): Pattern | undefined {
    if (Object(value) !== value) return new Pattern(Kind.Primitive, value);
    if (value instanceof Variable) return this.ofVariable(value);
    if (value instanceof Selection) return this.branch(Kind.Selection, [value.by, value.options], depth);
    if (value instanceof Factor) {
      const { parameters } = value;
      if (mayHideState(value) || (parameters as object | undefined)?.constructor !== Object) return undefined;
      return this.branch(Kind.Factor, Object.values(parameters), depth, value.constructor, Object.keys(parameters));
    }
    if (!isList(value)) return undefined;
    if (isMatrix(value)) return new Pattern(Kind.Rows, undefined, value[0].length, unboxed(value.flat()));
    if (!areNumbers(value)) return this.branch(Kind.List, value, depth);
    return new Pattern(Kind.Numbers, undefined, 0, unboxed(value as ArrayLike<number>));
  }

  private ofVariable({ owner, id }: Variable): Pattern | undefined {
    if (owner !== this.recorder || !this.recorder.graph.standsForItself(id)) return undefined;
    if (id < this.firstOpen) return new Pattern(Kind.Variable, undefined, id);
    return this.holes.length < MAX_HOLES ? new Pattern(Kind.Hole, undefined, this.holes.push(id) - 1) : undefined;
  }

  private branch(kind: number, values: List, depth: number, identity?: unknown, keys?: string[]): Pattern | undefined {
    if (depth === MAX_DEPTH) return undefined;
    const children = Array.from(values, (value) => this.of(value, depth + 1));
    return children.every((child) => child !== undefined)
      ? new Pattern(kind, identity, 0, [], children, keys)
      : undefined;
  }
}

/** Two at a time, since a turn of the loop costs as much as a comparison. */
function matchesRun(list: List, length: number, numbers: readonly number[], at: number): boolean {
  let i = 0;
  for (; i + 1 < length; i += 2) if (list[i] !== numbers[at + i] || list[i + 1] !== numbers[at + i + 1]) return false;
  return i === length || list[i] === numbers[at + i];
}

function matchesRows({ index: columns, numbers }: Pattern, value: unknown): boolean {
  if (!Array.isArray(value) || value.length * columns !== numbers.length) return false;
  for (let i = 0; i < value.length; i++) {
    const row: unknown = value[i];
    if (!Array.isArray(row) || row.length !== columns || !matchesRun(row, columns, numbers, i * columns)) return false;
  }
  return true;
}

function matchesVariable({ kind, index }: Pattern, value: unknown, recorder: Recorder): boolean {
  if (!(value instanceof Variable) || value.owner !== recorder) return false;
  if (kind === Kind.Variable) return value.id === index;
  bound[index] = value.id;
  return true;
}

function matchesList({ children }: Pattern, value: unknown, recorder: Recorder): boolean {
  if (!Array.isArray(value) || value.length !== children.length) return false;
  for (let i = 0; i < children.length; i++) if (!matchesChild(children[i], value[i], recorder)) return false;
  return true;
}

/** Whether a description says the same as a pattern that was made of one. */
export function matches({ identity, keys, children }: Pattern, value: unknown, recorder: Recorder): boolean {
  if ((value as object | undefined)?.constructor !== identity) return false;
  // Another factor of the class may have been given more than the one that was copied.
  for (const key in value as Factor) if (key !== 'parameters') return false;
  const parameters = (value as Factor).parameters as Record<string, unknown> | undefined;
  if (parameters?.constructor !== Object) return false;
  let i = 0;
  for (const key in parameters) {
    if (i === keys.length || key !== keys[i] || !matchesChild(children[i++], parameters[key], recorder)) return false;
  }
  return i === keys.length;
}

/** The simplest kinds need no call. */
function matchesChild(pattern: Pattern, value: unknown, recorder: Recorder): boolean {
  const { kind } = pattern;
  if (kind === Kind.Primitive) return value === pattern.identity;
  if (kind <= Kind.Hole) return matchesVariable(pattern, value, recorder);
  if (kind === Kind.Rows) return matchesRows(pattern, value);
  return kind === Kind.Factor ? matches(pattern, value, recorder) : matchesOther(pattern, value, recorder);
}

function matchesOther(pattern: Pattern, value: unknown, recorder: Recorder): boolean {
  const { kind, numbers, children } = pattern;
  if (kind === Kind.List) return matchesList(pattern, value, recorder);
  if (kind === Kind.Numbers)
    return isList(value) && value.length === numbers.length && matchesRun(value, numbers.length, numbers, 0);
  return (
    value instanceof Selection &&
    matchesChild(children[0], value.by, recorder) &&
    matchesChild(children[1], value.options, recorder)
  );
}

/** Whether a call that has had to be recorded this many times in a row is worth copying. That is ever more rare. */
export function isDue(misses: number): boolean {
  return misses >= 2 && (misses & (misses - 1)) === 0;
}

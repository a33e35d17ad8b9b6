import { bySize, Layout, refuseValue, toVector, ValueForm, checkFinite, type Memory } from 'marginalia/core';

/** Pools beliefs or constants [mean, V] into the one with their mean and covariance. */
export function matchMoments(
  n: number,
  data: Float64Array,
  out: number,
  values: Int32Array,
  weights: Int32Array,
  shift: number,
): number {
  let total = 0;
  for (let v = 0; v < values.length; v++) total += data[weights[v] + shift];
  if (total === 0) return 0;
  for (let i = 0; i < n; i++) {
    // Measuring from one of the values keeps the digits of data that lie far from zero.
    const origin = data[values[0] + i];
    let sum = 0;
    for (let v = 0; v < values.length; v++) sum += data[weights[v] + shift] * (data[values[v] + i] - origin);
    const mean = (data[out + i] = origin + sum / total);
    for (let j = 0; j <= i; j++) {
      const [other, entry] = [data[out + j], n + i * n + j];
      let spread = 0;
      for (let v = 0; v < values.length; v++) {
        const at = values[v];
        spread += data[weights[v] + shift] * ((data[at + i] - mean) * (data[at + j] - other) + data[at + entry]);
      }
      data[out + entry] = data[out + n + j * n + i] = spread / total;
    }
  }
  return total;
}

/**
 * A constant where a Gaussian variable could stand. It is stored as a belief with no variance, so one kernel serves both.
 * @group Gaussian rules
 */
export class GaussianConstant extends Layout<number | number[]> {
  /** The layout of a number. */
  static readonly scalar = new GaussianConstant('scalar', 1, 2);

  /** The layout of a vector of the given length. */
  static readonly vector = bySize((n) => new GaussianConstant('vector', n, n + n * n));

  /** The constant. */
  read(data: Float64Array, at: number): number | number[] {
    return this.kind === 'scalar' ? data[at] : Array.from(data.subarray(at, at + this.size));
  }

  /** Matches the mean and covariance of the values. */
  override average(data: Float64Array, out: number, values: Int32Array, weights: Int32Array, shift: number): number {
    return matchMoments(this.size, data, out, values, weights, shift);
  }
}

/**
 * An observed vector of which some entries are missing. They are stored as NaN.
 * @group Gaussian rules
 */
export class PartialReading extends Layout<number[]> {
  /** The layout for a vector of the given length. */
  static readonly of = bySize((n) => new PartialReading('vector', n, n));

  /** The entries, with NaN for those missing. */
  read(data: Float64Array, at: number): number[] {
    return Array.from(data.subarray(at, at + this.size));
  }

  /** For errors. */
  override describe(): string {
    return `${super.describe()} with some missing`;
  }
}

const isAbsent = (entry: unknown): boolean => entry === null || entry === undefined || Number.isNaN(entry);

function storeScalar(value: unknown, name: string, memory: Memory): Layout {
  const checked = checkFinite(value, name);
  const at = memory.allocate(2);
  memory.data[at] = checked;
  memory.data[at + 1] = 0;
  return GaussianConstant.scalar;
}

function areFinite(entries: readonly unknown[]): entries is number[] {
  for (let i = 0; i < entries.length; i++) if (!Number.isFinite(entries[i])) return false;
  return entries.length > 0;
}

function storeVector(value: unknown, name: string, memory: Memory, size: number | undefined): Layout {
  const isReady = Array.isArray(value) && (size ?? value.length) === value.length && areFinite(value);
  const entries = isReady ? value : toVector(value, name, size);
  const n = entries.length;
  const at = memory.allocate(n + n * n);
  const { data } = memory;
  for (let i = 0; i < n; i++) data[at + i] = entries[i];
  for (let i = n; i < n + n * n; i++) data[at + i] = 0;
  return GaussianConstant.vector(n);
}

/** Numbers, or vectors of one length or of any. */
class GaussianForm extends ValueForm {
  readonly expected: string;

  constructor(
    private readonly kind: 'scalar' | 'vector' | undefined,
    protected readonly size?: number,
  ) {
    super();
    const vector = size === undefined ? 'a vector' : GaussianConstant.vector(size).describe();
    this.expected = kind === 'scalar' ? 'a number' : kind === 'vector' ? vector : 'a number or a vector';
  }

  fits({ kind, size }: Layout): boolean {
    if (this.kind === undefined) return kind === 'scalar' || kind === 'vector';
    return kind === this.kind && size === (this.size ?? size);
  }

  store(value: unknown, name: string, memory: Memory): Layout {
    if (this.kind === 'scalar') return storeScalar(value, name, memory);
    if (typeof value === 'object' && value !== null) return storeVector(value, name, memory, this.size);
    return this.kind === undefined && typeof value === 'number'
      ? storeScalar(value, name, memory)
      : refuseValue(name, this.expected, value);
  }
}

class ScalableForm extends GaussianForm {
  override fits({ kind }: Layout): boolean {
    return kind !== 'finite';
  }
}

/** What a number can multiply: a constant number or vector, or any variable that is not finite. */
export const scalableForm = new ScalableForm(undefined);

class ReadingForm extends GaussianForm {
  override store(value: unknown, name: string, memory: Memory): Layout {
    const isComplete = Array.isArray(value) && areFinite(value);
    const entries = isComplete ? undefined : listOf(value);
    if (!entries?.some(isAbsent)) return super.store(value, name, memory);
    const present = toVector(
      entries.map((entry) => (isAbsent(entry) ? 0 : entry)),
      name,
      this.size,
    );
    const at = memory.allocate(present.length);
    present.forEach((entry, i) => (memory.data[at + i] = isAbsent(entries[i]) ? NaN : entry));
    return PartialReading.of(present.length);
  }
}

function listOf(value: unknown): unknown[] | undefined {
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return Array.from(value as ArrayLike<unknown>);
  const list: unknown = (value as { toArray?: () => unknown } | undefined)?.toArray?.();
  return Array.isArray(list) ? list : undefined;
}

/**
 * The forms of ports at which a Gaussian variable may stand. They store a constant as a {@link GaussianConstant}.
 * @group Gaussian rules
 */
export const gaussianForms: {
  /** A number. */
  readonly scalar: ValueForm;
  /** A vector of the given length. */
  readonly vector: (size: number) => ValueForm;
  /** A vector of any length. */
  readonly anyVector: ValueForm;
  /** A number or a vector. */
  readonly any: ValueForm;
} = {
  scalar: new GaussianForm('scalar'),
  vector: bySize((size) => new GaussianForm('vector', size)),
  anyVector: new GaussianForm('vector'),
  any: new GaussianForm(undefined),
};

export const readingForm = bySize((size): ValueForm => new ReadingForm('vector', size));

export function formLike({ kind, size }: Layout): ValueForm {
  return kind === 'scalar' ? gaussianForms.scalar : gaussianForms.vector(size);
}

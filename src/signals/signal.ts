import type { Observable } from 'rxjs';
import { checkParameterNames, describeValue, InvalidInputError, refuseValue } from '../errors/index.js';
import type { SignalStore } from './store.js';

/**
 * How a signal depends on another.
 * @group Signals
 */
export interface DependencyOptions {
  /** A weak dependency only needs a value. A strong one, the default, must also change before each computation. */
  readonly weak?: boolean;
}

/**
 * A value that depends on others. It is pending when all of them have values and, since it was last computed or set,
 * at least one has changed, including every strong one.
 *
 * A `Signal` is a handle made on demand: compare two with {@link equals}, or by {@link id}.
 * @group Signals
 */
export class Signal<Value = unknown> {
  /** Identifies the signal within its graph or engine. */
  readonly id: number;
  readonly #store: SignalStore<Value>;

  /** @internal */
  constructor(store: SignalStore<Value>, id: number) {
    this.#store = store;
    this.id = id;
  }

  /** The latest value, or `undefined` before the first. Reading computes nothing. */
  get value(): Value | undefined {
    return this.#store.read(this.id);
  }

  /** Whether the signal has been computed or set. */
  get hasValue(): boolean {
    return this.#store.table.hasValue(this.id);
  }

  /** Whether the signal is ready and due to be computed. */
  get isPending(): boolean {
    return this.#store.table.isPending(this.id);
  }

  /** Sets the value, as if it had just been computed. This counts as a change even if the value is the same. */
  setValue(value: Value): void {
    if (this.#store.table.isPinned(this.id)) {
      throw new InvalidInputError(`An observation fixes ${this}. Change or clear the observation instead.`);
    }
    this.#store.assign([this.id], value, false);
  }

  /** Makes the signal pending although no dependency has changed, as soon as they all have values. */
  invalidate(): void {
    this.#store.table.invalidate(this.id);
  }

  /** Appends a dependency. If it has a value already, that counts as a change. */
  addDependency(dependency: Signal<Value>, options: DependencyOptions = {}): this {
    checkParameterNames(options, ['weak'], 'addDependency');
    const { weak = false } = options;
    if (typeof weak !== 'boolean') refuseValue('The option weak', 'true or false', weak);
    const row = Signal.rowIn(this.#store, dependency);
    if (row === this.id) throw new InvalidInputError(`A signal cannot depend on itself, as asked of ${this}.`);
    this.#store.table.addDependency(this.id, row, weak);
    return this;
  }

  /** The signals that this one depends on, in the order of adding. */
  dependencies(): this[] {
    return this.#store.table.dependencies(this.id).map((row) => this.sibling(row));
  }

  /** The signals that depend on this one. */
  listeners(): this[] {
    return this.#store.table.listeners(this.id).map((row) => this.sibling(row));
  }

  /** Emits the present value, if any, and then each new one once its update is over. Subscribing computes nothing. */
  asObservable(): Observable<Value> {
    return this.#store.watch(this.id);
  }

  /** Whether two handles stand for the same signal. */
  equals(other: unknown): boolean {
    return other instanceof Signal && other.#store === this.#store && other.id === this.id;
  }

  /** Names the signal, as errors do. */
  toString(): string {
    return this.#store.describe(this.id);
  }

  /** @internal */
  protected sibling(row: number): this {
    return new Signal(this.#store, row) as this;
  }

  /** @internal */
  static rowIn<Value>(store: SignalStore<Value>, signal: Signal<Value>): number {
    if (!(signal instanceof Signal))
      throw new InvalidInputError(`Expected a signal, but got ${describeValue(signal)}.`);
    if (signal.#store === store) return signal.id;
    throw new InvalidInputError(`Signals of different graphs or engines cannot be mixed: ${signal} is from another.`);
  }
}

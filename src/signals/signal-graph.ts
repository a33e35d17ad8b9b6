import { refuseValue } from '../errors/index.js';
import { Signal } from './signal.js';
import { SignalStore } from './store.js';

/**
 * A set of signals that may depend on each other, with no factor graph behind them.
 *
 * @example
 * ```ts
 * const graph = new SignalGraph<number>();
 * const price = graph.createSignal(4);
 * const total = graph.createSignal().addDependency(price, { weak: true });
 * graph.update([total], (_, [each]) => 3 * each);
 * ```
 * @group Signals
 */
export class SignalGraph<Value = unknown> {
  readonly #store = new SignalStore<Value>((row) => `signal ${row}`);

  /** Adds a signal, with or without a value. */
  createSignal(value?: Value): Signal<Value> {
    const signal = new Signal(this.#store, this.#store.table.addRows(1));
    if (value !== undefined) signal.setValue(value);
    return signal;
  }

  /**
   * Computes the pending signals that the targets need, dependencies first and each at most once. If `compute`
   * throws, what was computed stays, and the rest is left for the next update.
   * @param compute Returns a signal's new value, given the values of its dependencies.
   * @returns The number of signals computed.
   */
  update(targets: readonly Signal<Value>[], compute: (signal: Signal<Value>, inputs: Value[]) => Value): number {
    if (!Array.isArray(targets)) refuseValue('The targets of an update', 'an array of signals', targets);
    if (typeof compute !== 'function') refuseValue('The computation', 'a function', compute);
    const store = this.#store;
    const rows = Array.from(targets, (target) => Signal.rowIn(store, target));
    return store.update(rows, (row) => store.write(row, compute(new Signal(store, row), store.inputs(row))));
  }
}

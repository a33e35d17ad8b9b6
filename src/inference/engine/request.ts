import { describeValue, InvalidInputError } from '../../errors/index.js';
import { pendingUpstream } from '../../signals/sweep.js';
import type { EngineSignals } from './engine-signals.js';
import { InferenceSignal } from './inference-signal.js';

/**
 * A checked list of wanted signals, from {@link InferenceEngine.requestInferenceFor}. Iterate over it for the signals,
 * or pass it to {@link InferenceEngine.updateMarginals} any number of times.
 * @group Engine
 */
export class InferenceRequest<Value = unknown> implements Iterable<InferenceSignal<Value>> {
  readonly #signals: EngineSignals<Value>;
  readonly #rows: readonly number[];

  /** @internal */
  constructor(signals: EngineSignals<Value>, rows: readonly number[]) {
    this.#signals = signals;
    this.#rows = rows;
  }

  /** The signals that the request needs and that are pending now. Computing them makes further ones pending. */
  pendingSignals(): InferenceSignal<Value>[] {
    const rows = pendingUpstream(this.#signals.store.table, this.#rows);
    return rows.map((row) => new InferenceSignal(this.#signals, row));
  }

  /** The wanted signals, in the order asked for. */
  *[Symbol.iterator](): Iterator<InferenceSignal<Value>> {
    for (const row of this.#rows) yield new InferenceSignal(this.#signals, row);
  }
}

/** One target or several, as a list. */
export function listTargets<Value>(targets: unknown): (number | InferenceSignal<Value>)[] {
  if (typeof targets === 'number' || targets instanceof InferenceSignal) return [targets];
  if (typeof targets === 'object' && targets !== null && Symbol.iterator in targets) {
    return [...(targets as Iterable<number | InferenceSignal<Value>>)];
  }
  throw new InvalidInputError(`Expected a variable id, a signal or a list of them, but got ${describeValue(targets)}.`);
}

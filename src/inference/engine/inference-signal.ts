import { Signal } from '../../signals/index.js';
import type { EngineSignals } from './engine-signals.js';
import type { SignalMetadata } from './metadata.js';

/**
 * A signal of an {@link InferenceEngine}: a message, a product of messages or a marginal.
 * @group Engine
 */
export class InferenceSignal<Value = unknown> extends Signal<Value> {
  readonly #signals: EngineSignals<Value>;

  /** @internal */
  constructor(signals: EngineSignals<Value>, id: number) {
    super(signals.store, id);
    this.#signals = signals;
  }

  /** The signal's type, and the variables, factor or connection that it belongs to. */
  get metadata(): SignalMetadata {
    return this.#signals.metadata(this.id);
  }

  /** One of {@link InferenceSignalTypes}. */
  get type(): SignalMetadata['type'] {
    return this.metadata.type;
  }

  /** @internal */
  protected override sibling(row: number): this {
    return new InferenceSignal(this.#signals, row) as this;
  }
}

/**
 * Returns the new value of a pending signal. `inputs` holds the values of `signal.dependencies()`, in that order.
 * @group Engine
 */
export type Computation<Value> = (signal: InferenceSignal<Value>, inputs: Value[]) => Value;

/**
 * What can be asked of an engine: a variable's id, which stands for its marginal, any of its signals, or several.
 * @group Engine
 */
export type InferenceTargets<Value> = number | InferenceSignal<Value> | Iterable<number | InferenceSignal<Value>>;

/**
 * One computation in the trace of an engine.
 * @group Engine
 */
export interface TraceEntry<Value> {
  /** The call of `updateMarginals` that made it, counting from 0. */
  readonly update: number;
  /** What was computed. */
  readonly signal: InferenceSignal<Value>;
  /** The result at the time. */
  readonly value: Value;
}

import type { Observer } from 'rxjs';
import { formatValue } from '../composite/index.js';
import { checkParameterNames, refuseValue } from '../errors/index.js';

/**
 * An RxJS observer to subclass, which may keep state of its own.
 *
 * @example
 * ```ts
 * class Total extends Actor<number> {
 *   sum = 0;
 *   next(value: number) {
 *     this.sum += value;
 *   }
 * }
 * of(1, 2, 3).subscribe(new Total());
 * ```
 * @group Streams
 */
export abstract class Actor<Value> implements Observer<Value> {
  /** Receives a value. */
  abstract next(value: Value): void;

  /** Receives the error that ends the stream. By default it is rethrown, and RxJS reports it as unhandled. */
  error(error: unknown): void {
    throw error;
  }

  /** Learns that the stream has ended well. Does nothing by default. */
  complete(): void {}
}

/**
 * The functions of a {@link LambdaActor}.
 * @group Streams
 */
export interface ActorHandlers<Value> {
  /** Receives each value. */
  readonly next?: (value: Value) => void;
  /** Receives the error that ends the stream. Without it, RxJS reports the error as unhandled. */
  readonly error?: (error: unknown) => void;
  /** Runs when the stream ends well. */
  readonly complete?: () => void;
}

/**
 * An actor made of up to three functions.
 * @group Streams
 */
export class LambdaActor<Value> extends Actor<Value> {
  readonly #handlers: ActorHandlers<Value>;

  /** Makes an actor that hands each event to the function of that name. */
  constructor(handlers: ActorHandlers<Value>) {
    super();
    checkParameterNames(handlers, ['next', 'error', 'complete'], 'LambdaActor');
    for (const [name, handler] of Object.entries(handlers)) {
      if (handler !== undefined && typeof handler !== 'function')
        refuseValue(`The handler ${name}`, 'a function', handler);
    }
    this.#handlers = handlers;
  }

  /** Calls the `next` handler. */
  next(value: Value): void {
    this.#handlers.next?.(value);
  }

  /** Calls the `error` handler, or rethrows if there is none. */
  override error(error: unknown): void {
    if (this.#handlers.error) this.#handlers.error(error);
    else super.error(error);
  }

  /** Calls the `complete` handler. */
  override complete(): void {
    this.#handlers.complete?.();
  }
}

/**
 * The options of a {@link LoggingActor}.
 * @group Streams
 */
export interface LoggingOptions {
  /** Starts each line, in brackets. The default is `LogActor`. */
  readonly name?: string;
  /** Takes each line. The default is `console.log`. */
  readonly write?: (line: string) => void;
}

/**
 * An actor that writes a line for each event, such as `[LogActor] Data: 3`.
 * @group Streams
 */
export class LoggingActor<Value = unknown> extends Actor<Value> {
  readonly #log: (event: string) => void;

  /** Makes an actor that logs to the console, or to `write`. */
  constructor(options: LoggingOptions = {}) {
    super();
    checkParameterNames(options, ['name', 'write'], 'LoggingActor');
    const { name = 'LogActor', write = (line) => console.log(line) } = options;
    if (typeof name !== 'string') refuseValue('The option name', 'a string', name);
    if (typeof write !== 'function') refuseValue('The option write', 'a function', write);
    this.#log = (event) => write(`[${name}] ${event}`);
  }

  /** Logs a value. */
  next(value: Value): void {
    this.#log(`Data: ${formatValue(value)}`);
  }

  /** Logs the error, which counts as handling it. */
  override error(error: unknown): void {
    this.#log(`Error: ${error instanceof Error ? error.message : formatValue(error)}`);
  }

  /** Logs the end. */
  override complete(): void {
    this.#log('Completed');
  }
}

/**
 * An actor that keeps every value, and how the stream ended.
 * @group Streams
 */
export class StoringActor<Value> extends Actor<Value> {
  /** The values so far, oldest first. */
  readonly values: Value[] = [];
  #status: 'open' | 'completed' | 'failed' = 'open';
  #failure: unknown;

  /** Whether the stream has ended, and how. */
  get status(): 'open' | 'completed' | 'failed' {
    return this.#status;
  }

  /** The error that ended the stream, if it failed. */
  get failure(): unknown {
    return this.#failure;
  }

  /** Keeps a value. */
  next(value: Value): void {
    this.values.push(value);
  }

  /** Keeps the error, which counts as handling it. */
  override error(error: unknown): void {
    this.#status = 'failed';
    this.#failure = error;
  }

  /** Notes the end. */
  override complete(): void {
    this.#status = 'completed';
  }
}

import { Observable, type Subscriber } from 'rxjs';
import type { Distribution } from '../../distributions/index.js';
import { InvalidInputError, refuseValue } from '../../errors/index.js';
import type { Reading } from '../../model/builder.js';
import type { Factor, Model, Posterior, Variable, VariableKind } from '../../model/index.js';
import { checkModel } from '../../model/model.js';
import { Recording } from '../../model/recording/recording.js';
import { isMissing } from '../../model/recording/values.js';
import { Settings, type SolverOptions } from '../options.js';
import { checkExactness } from '../requirements.js';
import { explain } from '../solving.js';
import { Program } from './program.js';

/**
 * Stands for a variable of a {@link ModelEngine}.
 * @group Engine
 */
export class EngineVariable<Kind extends VariableKind = VariableKind> {
  /** @internal */
  constructor(
    /** What the variable holds. */
    readonly kind: Kind,
  ) {}
}

/**
 * What a model returned, with each variable replaced by its handle in an engine.
 * @group Engine
 */
export type EngineVariables<Returned> = Returned extends Variable<infer Kind> | Factor<infer Kind>
  ? EngineVariable<Kind>
  : Returned extends ReadonlyMap<infer Key, infer Value>
    ? Map<Key, EngineVariables<Value>>
    : { [Key in keyof Returned]: EngineVariables<Returned[Key]> };

/** One run of the model function, planned. */
interface Build {
  readonly recording: Recording;
  readonly program: Program;
  /** The node of each handle, in the order in which the model returns them. */
  readonly nodes: readonly number[];
}

/**
 * A model that is kept between questions. Change a reading and ask again: in an exact tree, only the messages that
 * the reading reaches, and that the answer needs, are computed anew. Any other model is solved again as a whole.
 * Make one with {@link createEngine}.
 * @group Engine
 */
export class ModelEngine<Returned = unknown> {
  /** What the model returned, with handles for its variables. */
  readonly variables: EngineVariables<Returned>;
  private build: Build;
  private readonly indices = new Map<EngineVariable, number>();
  /** The readings set so far, by their position among the model's observations. */
  private readonly readings = new Map<number, unknown>();
  private readonly subscribers = new Map<Subscriber<Distribution>, number>();
  /** The rows computed or set since the subscribers were last told. */
  private readonly news = new Set<number>();
  private readonly deliveries: [Subscriber<Distribution>, Distribution][] = [];

  /** @internal */
  constructor(
    private readonly model: Model<never, Returned>,
    private readonly data: unknown,
    private readonly settings: Settings,
  ) {
    this.build = this.record(this.readings);
    const { recording } = this.build;
    this.variables = recording.map((node) => {
      const handle = new EngineVariable(recording.graph.signature(node).family?.kind as VariableKind);
      this.indices.set(handle, this.indices.size);
      return handle;
    }) as EngineVariables<Returned>;
  }

  /** Whether the posteriors and the evidence are exact, up to rounding. */
  get exact(): boolean {
    return this.build.program.plan.inexactNode < 0;
  }

  /** Whether the last solving met its stopping rule. */
  get converged(): boolean {
    return this.build.program.converged;
  }

  /**
   * Replaces the reading of a variable that `m.observe` made. Nothing is computed until it is asked for.
   * If a reading appears, goes missing, or is a parameter of another factor, the model function runs again.
   */
  setObservation<Kind extends VariableKind>(variable: EngineVariable<Kind>, value: Reading<Kind>): void {
    const { recording, program } = this.build;
    const node = this.nodeOf(variable);
    const position = recording.observationPosition(node);
    if (position < 0) throw new InvalidInputError(`${recording.describe(node)} was not made by m.observe.`);
    if (!isMissing(value) && recording.overwriteReading(node, value)) {
      program.touch(node);
    } else {
      this.build = this.record(new Map(this.readings).set(position, value));
      recording.release();
      this.news.clear();
    }
    // The stored copy is kept, since the caller may go on editing an array.
    const [{ graph }, renewed] = [this.build.recording, this.nodeOf(variable)];
    this.readings.set(position, graph.signature(renewed).isObserved ? graph.observedValue(renewed) : null);
    this.news.add(renewed);
  }

  /**
   * Brings some posteriors up to date, or all of them.
   * @returns The number of messages, marginals and other values computed.
   */
  updateMarginals(variables: readonly EngineVariable[] = [...this.indices.keys()]): number {
    if (!Array.isArray(variables)) refuseValue('The argument of updateMarginals', 'a list of variables', variables);
    const { program } = this.build;
    const rows = variables.map((variable) => program.rowOf(this.nodeOf(variable)));
    return this.attempt(() => program.update(rows, this.note));
  }

  /** The posterior of a variable, brought up to date. */
  posterior<Kind extends VariableKind>(variable: EngineVariable<Kind>): Posterior<Kind> {
    const [{ program }, node] = [this.build, this.nodeOf(variable)];
    return this.attempt(() => {
      program.update([program.rowOf(node)], this.note);
      return program.posterior(node) as Posterior<Kind>;
    });
  }

  /** The log probability of the readings, brought up to date. If `exact` is false, minus the free energy. */
  logEvidence(): number {
    return this.attempt(() => this.build.program.logEvidence(this.note));
  }

  /** A variable's present posterior, and then each new one that is computed. */
  marginalStream<Kind extends VariableKind>(variable: EngineVariable<Kind>): Observable<Posterior<Kind>> {
    this.nodeOf(variable);
    return new Observable<Distribution>((subscriber) => {
      const present = this.posterior(variable) as Distribution;
      this.subscribers.set(subscriber, this.indices.get(variable) as number);
      subscriber.add(() => this.subscribers.delete(subscriber));
      subscriber.next(present);
    }) as Observable<Posterior<Kind>>;
  }

  private readonly note = (row: number): void => void this.news.add(row);

  private nodeOf(variable: EngineVariable): number {
    const index =
      this.indices.get(variable) ?? refuseValue('The variable', "one of this engine's `variables`", variable);
    return this.build.nodes[index];
  }

  private record(readings: ReadonlyMap<number, unknown>): Build {
    const { model, settings } = this;
    const recording = new Recording(readings);
    try {
      return settings.registry.run(() => {
        recording.want(model.build(recording.builder, this.data as never));
        recording.close();
        const nodes: number[] = [];
        recording.map((node) => nodes.push(node));
        if (this.indices.size > 0 && nodes.length !== this.indices.size) {
          throw new InvalidInputError('The model returned other variables than before. Has its data been edited?');
        }
        const program = new Program(recording.graph, settings);
        checkExactness(program.plan, settings);
        return { recording, program, nodes };
      });
    } catch (failure) {
      throw explain(failure, recording);
    }
  }

  private attempt<Result>(action: () => Result): Result {
    const { recording, program, nodes } = this.build;
    let result: Result;
    const isOutermost = this.deliveries.length === 0;
    try {
      result = this.settings.registry.run(action);
      for (const [subscriber, index] of this.subscribers) {
        if (this.news.has(program.rowOf(nodes[index])))
          this.deliveries.push([subscriber, program.posterior(nodes[index])]);
      }
      this.news.clear();
    } catch (failure) {
      throw explain(failure, recording);
    }
    // What a subscriber causes joins the end of the queue, so that everybody sees posteriors in order.
    if (isOutermost) for (const [subscriber, posterior] of this.deliveries) subscriber.next(posterior);
    if (isOutermost) this.deliveries.length = 0;
    return result;
  }
}

/**
 * Plans a model once, to be asked again as its readings change. To change a reading, return its variable from the model.
 *
 * @example
 * ```ts
 * const engine = createEngine(river, flow);
 * engine.setObservation(engine.variables.readings[27], 1100);
 * engine.posterior(engine.variables.levels[28]).mean();
 * ```
 * @group Engine
 */
export function createEngine<Data, Returned>(
  model: Model<Data, Returned>,
  ...rest: undefined extends Data
    ? [data?: NoInfer<Data>, options?: SolverOptions]
    : [data: NoInfer<Data>, options?: SolverOptions]
): ModelEngine<Returned> {
  checkModel(model, 'createEngine');
  return new ModelEngine(model as Model<never, Returned>, rest[0], new Settings(rest[1] ?? {}, 'createEngine'));
}

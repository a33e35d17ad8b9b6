import type { Density, Distribution } from '../../distributions/index.js';
import type { Domain } from '../../domains/index.js';
import { ModelBuilder, Variable, type Factor, type Reading, type VariableKind } from '../../model/index.js';
import { Flag } from '../../model/recording/graph.js';
import type { Recorder } from '../../model/recording/recorder.js';
import { Recording } from '../../model/recording/recording.js';
import { isMissing } from '../../model/recording/values.js';
import { Statement } from './statement.js';

/** The statements of the last step to be released, and the stamp that its graph keeps until it is next used. */
const last = { statements: [] as Statement[], stamp: 0 };

/** A builder that steps over what the step before has left in the graph, wherever that is what it would write. */
class RepeatingBuilder extends ModelBuilder {
  /** How many statements have been made. */
  position = 0;
  /** How many constants lie in statements that were stepped over. */
  repeatedConstants = 0;

  constructor(
    private readonly target: Recorder,
    readonly statements: Statement[],
  ) {
    super(target);
  }

  override latent(source: Factor | Distribution, name?: string): Variable<never> {
    return this.repeat(source, undefined, Flag.Latent, name) ?? this.record(source, undefined, Flag.Latent, name);
  }

  override observe(source: Factor | Distribution, value: unknown, name?: string): Variable<never> {
    const observed = isMissing(value) ? undefined : value;
    return (
      this.repeat(source, observed, Flag.Observation, name) ?? this.record(source, observed, Flag.Observation, name)
    );
  }

  override constrain(x: Variable | Factor, domain: Domain, name?: string): void {
    this.guarded(() => super.constrain(x, domain, name));
  }

  override weight(x: Variable | Factor, density: Density, name?: string): void {
    this.guarded(() => super.weight(x, density, name));
  }

  private repeat(source: unknown, observed: unknown, flag: number, name?: string): Variable<never> | undefined {
    const { target, statements, position } = this;
    const { graph } = target;
    const start = graph.memory.used;
    target.checkOpen();
    if (position >= statements.length || (name !== undefined && typeof name !== 'string')) return undefined;
    if (!statements[position].repeat(target, source, observed, flag)) return undefined;
    if (name !== undefined) (graph.names ??= new Map()).set(graph.count - 1, name);
    this.position++;
    this.repeatedConstants += graph.memory.used - start;
    return new Variable(target, graph.count - 1);
  }

  private record(source: unknown, observed: unknown, flag: number, name?: string): Variable<never> {
    const { target, statements, position } = this;
    const statement = (statements[position] ??= new Statement());
    statement.begin(target.graph);
    const variable = this.guarded(() =>
      flag === Flag.Latent
        ? super.latent(source as Factor, name)
        : super.observe(source as Factor, observed as Reading<VariableKind>, name),
    );
    statement.end(target, source, variable.id, flag);
    this.position++;
    return variable as Variable<never>;
  }

  /** A call that fails may have written over the statements ahead, and the step may catch its error and go on. */
  private guarded<Result>(call: () => Result): Result {
    try {
      return call();
    } catch (error) {
      if (this.target.isOpen) this.statements.length = this.position;
      throw error;
    }
  }
}

/** The recording of a step, which costs little where the step repeats the one before. */
export class StepRecording extends Recording {
  readonly repeater = new RepeatingBuilder(this.recorder, this.graph.recording === last.stamp ? last.statements : []);

  override release(): void {
    const { statements, position } = this.repeater;
    super.release();
    if (statements.length > position) statements.length = position;
    last.statements = statements;
    last.stamp = this.graph.recording;
  }
}

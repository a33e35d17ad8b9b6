import type { Density, Distribution } from '../../distributions/index.js';
import type { Domain } from '../../domains/index.js';
import { ModelBuilder, Variable, type Factor, type Reading, type VariableKind } from '../../model/index.js';
import { Flag } from '../../model/recording/graph.js';
import type { Recorder } from '../../model/recording/recorder.js';
import { isMissing } from '../../model/recording/values.js';
import type { Stepper } from './stepper.js';

/** The `m` of a step. It records only the calls that differ from those of earlier steps. */
export class RepeatingBuilder extends ModelBuilder {
  constructor(
    private readonly target: Recorder,
    private readonly stepper: Stepper,
  ) {
    super(target);
  }

  override latent(source: Factor | Distribution, name?: string): Variable<never> {
    return (
      this.repeat(source, undefined, Flag.Latent, name) ?? this.recordStatement(source, undefined, Flag.Latent, name)
    );
  }

  override observe(source: Factor | Distribution, value: unknown, name?: string): Variable<never> {
    const observed = isMissing(value) ? undefined : value;
    return (
      this.repeat(source, observed, Flag.Observation, name) ??
      this.recordStatement(source, observed, Flag.Observation, name)
    );
  }

  override constrain(x: Variable | Factor, domain: Domain, name?: string): void {
    this.target.checkOpen();
    const from = this.stepper.leave();
    super.constrain(x, domain, name);
    this.stepper.follow(from);
  }

  override weight(x: Variable | Factor, density: Density, name?: string): void {
    this.target.checkOpen();
    const from = this.stepper.leave();
    super.weight(x, density, name);
    this.stepper.follow(from);
  }

  private repeat(source: unknown, observed: unknown, flag: number, name?: string): Variable<never> | undefined {
    const { target } = this;
    const { track } = this.stepper;
    target.checkOpen();
    if (!track.place || (name !== undefined && typeof name !== 'string')) return undefined;
    const { graph } = target;
    const { statements } = track.place;
    for (let i = 0; i < statements.length; i++) {
      const statement = statements[i];
      if (!statement.accepts(target, source, observed, flag)) continue;
      const { place } = statement;
      track.approach(place);
      if (statement.complete(graph, observed)) {
        track.arrive(place);
        if (name !== undefined) (graph.names ??= new Map()).set(place.nodeEnd - 1, name);
        return new Variable(target, place.nodeEnd - 1);
      }
      track.retreat(place);
    }
    return undefined;
  }

  private recordStatement(source: unknown, observed: unknown, flag: number, name?: string): Variable<never> {
    const { stepper, target } = this;
    const from = stepper.leave();
    const variable =
      flag === Flag.Latent
        ? super.latent(source as Factor, name)
        : super.observe(source as Factor, observed as Reading<VariableKind>, name);
    const statement = stepper.follow(from);
    if (statement?.learn(target, source, variable.id, flag)) stepper.track.noteSaved(statement.place);
    return variable as Variable<never>;
  }
}

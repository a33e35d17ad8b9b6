import { Distribution, PointMass, type Density, type FiniteDistribution } from '../distributions/index.js';
import type { Domain } from '../domains/index.js';
import { refuseValue } from '../errors/index.js';
import type { MatrixLike, VectorLike } from '../linalg/index.js';
import type { Class } from '../registry/index.js';
import { Factor } from './factor.js';
import { Constraint } from './factors/constraint.js';
import { Given, Prior } from './factors/prior.js';
import { Weight } from './factors/weight.js';
import { describeNamed, describePosition, locate } from './labels.js';
import { Flag, SHARING_THRESHOLD } from './recording/graph.js';
import { Loop } from './recording/loop.js';
import { UNOBSERVED, type Recorder } from './recording/recorder.js';
import { factorNameOf } from './recording/signature.js';
import { isMissing } from './recording/values.js';
import type { VariableKind } from './storage/layout.js';
import { Variable } from './variable.js';

/**
 * The kind of variable that has a distribution of type `D`.
 * @group Models
 */
export type KindOf<D> = D extends FiniteDistribution
  ? 'finite'
  : D extends Distribution<number>
    ? 'scalar'
    : D extends Distribution<number[]>
      ? 'vector'
      : D extends Distribution<number[][]>
        ? 'matrix'
        : VariableKind;

/**
 * What can be observed of a variable of each kind. `null`, `undefined` and `NaN` are missing values, also as single
 * entries of a vector.
 * @group Models
 */
export type Reading<Kind extends VariableKind> =
  | {
      scalar: number;
      finite: number | boolean;
      vector: VectorLike | readonly (number | null | undefined)[];
      matrix: MatrixLike;
    }[Kind]
  | null
  | undefined;

function toFactor(source: unknown): Factor {
  if (source instanceof Factor) return source;
  if (source instanceof Distribution) return new Prior({ distribution: source });
  return refuseValue('The first argument', 'a factor, such as normal({ ... }), or a distribution', source);
}

/**
 * The `m` of a model function. Each call adds to the model at once, reading its constants as they are then.
 * A call that throws adds nothing.
 * @group Models
 */
export class ModelBuilder {
  private observationCount = 0;
  /** There is none until the graph is large. */
  private loop: Loop | undefined = undefined;

  /** @internal */
  constructor(
    private readonly recorder: Recorder,
    private readonly replacements?: ReadonlyMap<number, unknown>,
  ) {}

  /**
   * Adds an unobserved variable.
   * @param name What errors and drawings call it.
   */
  latent<Kind extends VariableKind>(factor: Factor<Kind>, name?: string): Variable<Kind>;
  /** Adds an unobserved variable with a fixed prior. A `PointMass` makes it a known value. */
  latent<D extends Distribution>(prior: D, name?: string): Variable<KindOf<D>>;
  latent(source: Factor | Distribution, name?: string): Variable {
    if (source instanceof Factor || !(source instanceof PointMass)) {
      return new Variable(this.recorder, this.add(source, UNOBSERVED, Flag.Latent, name));
    }
    const value: unknown = source.mode();
    return new Variable(this.recorder, this.add(new Given({ value }), value, Flag.Latent, name));
  }

  /**
   * Adds a variable and its reading. If the reading is missing, the variable's posterior is a prediction.
   * @param name What errors and drawings call it.
   */
  observe<Kind extends VariableKind>(factor: Factor<Kind>, value: Reading<Kind>, name?: string): Variable<Kind>;
  /** Adds a reading from a fixed distribution, which counts towards the evidence. */
  observe<D extends Distribution>(distribution: D, value: Reading<KindOf<D>>, name?: string): Variable<KindOf<D>>;
  observe(source: Factor | Distribution, value: unknown, name?: string): Variable {
    const { replacements, observationCount } = this;
    const reading = replacements?.has(observationCount) ? replacements.get(observationCount) : value;
    const node = this.add(source, isMissing(reading) ? UNOBSERVED : reading, Flag.Observation, name);
    this.observationCount++;
    return new Variable(this.recorder, node);
  }

  /** Says that `x` lies in the domain. The evidence includes the probability of that. */
  constrain(x: Variable | Factor, domain: Domain, name?: string): void {
    this.add(new Constraint({ x, domain }), UNOBSERVED, Flag.Condition, name);
  }

  /** Multiplies the model by a density of `x`: soft evidence, or a likelihood that no factor covers. */
  weight(x: Variable | Factor, density: Density, name?: string): void {
    this.add(new Weight({ x, density }), UNOBSERVED, Flag.Condition, name);
  }

  private add(source: unknown, observed: unknown, flag: number, name: string | undefined): number {
    const { recorder, loop } = this;
    recorder.checkOpen();
    const isRepeat = loop && (name === undefined || typeof name === 'string') && loop.repeat(source, observed, flag);
    const node = isRepeat ? recorder.graph.count - 1 : this.record(source, observed, flag, name);
    if (name !== undefined) (recorder.graph.names ??= new Map()).set(node, name);
    return node;
  }

  private record(source: unknown, observed: unknown, flag: number, name: string | undefined): number {
    const { recorder } = this;
    const { graph } = recorder;
    const start = graph.count;
    try {
      if (name !== undefined && typeof name !== 'string') refuseValue('The name', 'a string', name);
      const node = recorder.record(toFactor(source), observed);
      if (flag !== Flag.Condition) recorder.checkHasVariable(node);
      graph.flags[node] |= flag;
      if (start >= SHARING_THRESHOLD && flag !== Flag.Condition)
        (this.loop ??= new Loop(recorder)).learn(source, start, node, flag);
      return node;
    } catch (error) {
      recorder.rollBack(start);
      const what = source instanceof Factor ? factorNameOf(source.constructor as Class) : 'prior';
      throw locate(
        error,
        typeof name === 'string' ? describeNamed(name, what) : describePosition(graph, start, flag, what),
      );
    }
  }
}

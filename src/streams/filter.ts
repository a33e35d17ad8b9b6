import type { Distribution } from '../distributions/index.js';
import { Settings, type SolverOptions } from '../inference/options.js';
import { explain, Solving } from '../inference/solving.js';
import type { Posteriors, Variable } from '../model/index.js';
import { Flag } from '../model/recording/graph.js';
import { Recording } from '../model/recording/recording.js';
import { checkOnlineModel, type OnlineModel, type UntypedModel } from './online-model.js';

/**
 * What is known after an event. It never changes.
 * @group Streams
 */
export interface FilterResult<Returned = unknown> {
  /** What the step returned, with each variable replaced by its posterior given the events so far. */
  readonly posteriors: Posteriors<Returned>;
  /** The log probability of all the events so far. */
  readonly logEvidence: number;
  /** The log probability of this event given the earlier ones. A low value is a surprise. */
  readonly stepLogEvidence: number;
  /** Whether this step and all before it were exact. */
  readonly exact: boolean;
  /** Whether this step met the stopping rule. */
  readonly converged: boolean;
}

/**
 * The running state of an {@link OnlineModel}, made by {@link createFilter}.
 * @group Streams
 */
export class Filter<Event = unknown, Returned = unknown> {
  private leaves: readonly Distribution[];
  private logEvidence = 0;
  private exact = true;

  /** @internal */
  constructor(
    private readonly model: UntypedModel,
    private readonly settings: Settings,
  ) {
    this.leaves = model.shape.initial;
  }

  /** Takes in an event. If it throws, the state is as it was. */
  update(event: Event): FilterResult<Returned> {
    const { shape } = this.model;
    const recording = new Recording();
    try {
      return this.settings.registry.run(() => {
        const previous = shape.assemble(this.leaves.map((leaf) => recording.builder.latent(leaf)));
        recording.want(this.model.step(recording.builder, previous, event));
        for (const leaf of shape.leavesOf(recording.returned)) {
          recording.graph.flags[(leaf as Variable).id] |= Flag.Carried;
        }
        recording.close();
        const solving = new Solving(recording, this.settings);
        const { posteriors, logEvidence, exact, converged } = solving.resultAt(solving.run());
        const read = (value: unknown, like: unknown): Distribution[] =>
          typeof like === 'number'
            ? [value as Distribution]
            : Object.entries(like as object).flatMap(([key, entry]) => read((value as never)[key], entry));
        this.leaves = read(posteriors, shape.assemble(shape.paths.map((_, leaf) => leaf)));
        this.logEvidence += logEvidence;
        this.exact &&= exact;
        return {
          posteriors: posteriors as Posteriors<Returned>,
          logEvidence: this.logEvidence,
          stepLogEvidence: logEvidence,
          exact: this.exact,
          converged,
        };
      });
    } catch (failure) {
      throw explain(failure, recording);
    } finally {
      recording.release();
    }
  }
}

/**
 * Starts a filter, which gives a posterior after each event in constant memory.
 * @group Streams
 */
export function createFilter<State, Event, Returned>(
  model: OnlineModel<State, Event, Returned>,
  options: SolverOptions = {},
): Filter<Event, Returned> {
  return new Filter(checkOnlineModel(model, 'createFilter'), new Settings(options, 'createFilter'));
}

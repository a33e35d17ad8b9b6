import { asyncScheduler, Observable } from 'rxjs';
import { chooseBackend, fillBackend } from '../model/factor-graph.js';
import { Model, type Posteriors } from '../model/index.js';
import { checkModel } from '../model/model.js';
import { Recording } from '../model/recording/recording.js';
import { markFactorised, readInitial } from './guidance.js';
import { NO_OPTIONS, Settings, type InferenceOptions } from './options.js';
import { ModelWithShortcut } from './shortcut.js';
import { explain, Solving, type InferenceResult } from './solving.js';

export const OWN_OPTIONS = ['initial', 'factorize', 'backend'] as const;

/**
 * The arguments that follow a model: its data, which may be left out if it takes none, and options.
 * @group Inference
 */
export type InferenceArguments<Data, Returned> = undefined extends Data
  ? [data?: Data, options?: InferenceOptions<Returned>]
  : [data: Data, options?: InferenceOptions<Returned>];

function checkArguments(model: unknown, options: InferenceOptions<never>, owner: string): Settings {
  checkModel(model, owner);
  return new Settings(options, owner, OWN_OPTIONS);
}

/** Runs the model function and plans. */
export function prepare(
  recording: Recording,
  model: Model<never>,
  data: unknown,
  options: InferenceOptions<never>,
  settings: Settings,
): Solving {
  recording.want(model.build(recording.builder, data as never));
  markFactorised(recording, options.factorize);
  recording.close();
  if (options.backend !== undefined) fillBackend(recording, chooseBackend(options.backend));
  return new Solving(recording, settings, readInitial(recording, options.initial));
}

/**
 * Computes the posteriors of the variables that a model returns, and the evidence for its data. The result is exact
 * wherever exact inference is tractable, and says when it is not.
 *
 * @example
 * ```ts
 * const { posteriors, logEvidence, exact } = infer(river, flow);
 * posteriors.levels[27].quantile(0.975);
 * ```
 * @group Inference
 */
export function infer<Data, Returned>(
  model: Model<Data, Returned>,
  ...rest: InferenceArguments<NoInfer<Data>, NoInfer<Returned>>
): InferenceResult<Posteriors<Returned>>;
export function infer(model: Model<never>, ...rest: unknown[]): InferenceResult {
  const [given, options = NO_OPTIONS as InferenceOptions<never>] = rest as [unknown, InferenceOptions<never>?];
  const settings = checkArguments(model, options, 'infer');
  if (!(model instanceof ModelWithShortcut) || OWN_OPTIONS.some((name) => options[name] !== undefined)) {
    return solveGraph(model, given, options, settings);
  }
  const data = model.prepareData(given);
  return settings.registry.run(() => model.shortcut(data, settings)) ?? solveGraph(model, data, options, settings);
}

function solveGraph(
  model: Model<never>,
  data: unknown,
  options: InferenceOptions<never>,
  settings: Settings,
): InferenceResult {
  const recording = new Recording();
  try {
    return settings.registry.run(() => {
      const solving = prepare(recording, model, data, options, settings);
      return solving.resultAt(solving.run());
    });
  } catch (failure) {
    throw explain(failure, recording);
  } finally {
    recording.release();
  }
}

/**
 * Like {@link infer}, with a result after each iteration. It yields to the event loop between iterations, and stops
 * when unsubscribed. The last result is the one that `infer` gives.
 *
 * @example
 * ```ts
 * inferIterations(clusters, points).subscribe(({ iterations, logEvidence }) => console.log(iterations, logEvidence));
 * ```
 * @group Inference
 */
export function inferIterations<Data, Returned>(
  model: Model<Data, Returned>,
  ...rest: InferenceArguments<NoInfer<Data>, NoInfer<Returned>>
): Observable<InferenceResult<Posteriors<Returned>>>;
export function inferIterations(model: Model<never>, ...rest: unknown[]): Observable<InferenceResult> {
  const [data, options = {}] = rest as [unknown, InferenceOptions<never>?];
  const settings = checkArguments(model, options, 'inferIterations');
  return new Observable((subscriber) => {
    const recording = new Recording();
    const attempt = <Result>(action: () => Result): Result | undefined => {
      try {
        return settings.registry.run(action);
      } catch (failure) {
        subscriber.error(explain(failure, recording));
        return undefined;
      }
    };
    const solving = attempt(() => prepare(recording, model, data, options, settings));
    subscriber.add(() => recording.release());
    if (!solving) return undefined;
    const iterations = solving.iterations();
    return asyncScheduler.schedule(function () {
      const step = attempt(() => {
        const { done, value } = iterations.next();
        return { done, result: solving.resultAt(value) };
      });
      if (step) subscriber.next(step.result);
      if (step?.done) subscriber.complete();
      else if (!subscriber.closed) this.schedule();
    });
  });
}

import type { Distribution } from '../distributions/index.js';
import { locate } from '../model/labels.js';
import type { Recording } from '../model/recording/recording.js';
import type { Settings } from './options.js';
import { PlanCache } from './planning/plan-cache.js';
import type { Plan } from './planning/plan.js';
import { NodeFailure } from './planning/tape.js';
import { checkExactness } from './requirements.js';
import { readPosterior } from './running/posteriors.js';
import { iterate, runOnce, runToEnd, type Progress, type RunSettings } from './running/run.js';

/**
 * What inference found.
 * @group Inference
 */
export interface InferenceResult<Posteriors = unknown> {
  /** What the model returned, with each variable replaced by its posterior. */
  readonly posteriors: Posteriors;
  /** The log probability of the observations and constraints. If `exact` is false, minus the last free energy. */
  readonly logEvidence: number;
  /** Whether the posteriors and the evidence are exact, up to rounding. */
  readonly exact: boolean;
  /** Whether the stopping rule was met. */
  readonly converged: boolean;
  /** How many iterations the result took: 1 if it needed no iterating. */
  readonly iterations: number;
  /** The Bethe free energy after each iteration. */
  readonly freeEnergy: number[];
}

/** Turns a failure at a node into an error that names the node. */
export function explain(failure: unknown, recording: Recording): unknown {
  return failure instanceof NodeFailure ? locate(failure.error, recording.describe(failure.node)) : failure;
}

/** Inference on one recorded model. The settings' registry must be the current one, and errors need `explain`. */
export class Solving {
  readonly plan: Plan;

  constructor(
    readonly recording: Recording,
    private readonly settings: Settings,
    private readonly initial?: ReadonlyMap<number, Distribution>,
  ) {
    this.plan = PlanCache.of(settings.registry).planFor(recording.graph, settings);
    checkExactness(this.plan, settings);
  }

  iterations(): Generator<Progress, Progress, void> {
    return iterate(this.recording.graph, this.plan, this.runSettings());
  }

  run(): Progress {
    const { plan } = this;
    const { graph } = this.recording;
    return plan.isSinglePass
      ? { freeEnergy: [0 - runOnce(graph, plan)], converged: true }
      : runToEnd(graph, plan, this.runSettings());
  }

  /** Computes the variables that nothing observed depends on. */
  predict(): void {
    this.plan.predictions.run(this.recording.graph.memory.data);
  }

  /** The posterior of a wanted variable, after `predict`. */
  posteriorOf(variable: number): Distribution {
    return readPosterior(this.recording.graph, this.plan, variable);
  }

  resultAt({ freeEnergy, converged }: Progress): InferenceResult {
    const { plan, recording } = this;
    this.predict();
    return {
      posteriors: recording.map((variable) => this.posteriorOf(variable)),
      logEvidence: 0 - freeEnergy[freeEnergy.length - 1],
      exact: plan.inexactNode < 0,
      converged,
      iterations: freeEnergy.length,
      freeEnergy: freeEnergy.slice(),
    };
  }

  private runSettings(): RunSettings {
    const { maxIterations, tolerance, seed, restarts } = this.settings;
    return { maxIterations, tolerance, seed, restarts, initial: this.initial };
  }
}

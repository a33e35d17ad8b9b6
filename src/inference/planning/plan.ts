import type { Seeding } from './seeding.js';
import type { Tape } from './tape.js';

/** One step of coordinate descent. */
export interface PlannedStage {
  readonly tape: Tape;
  /** Whether it also runs once ahead of the first iteration. */
  readonly isWarmedUp: boolean;
  /** Whether it solves the finite variables of gates. */
  readonly isFinite: boolean;
  /** Whether it solves variables that gates define, which lie between the gates and the data. */
  readonly isNearData: boolean;
}

/**
 * How to infer on any graph of one structure. It holds offsets and kernels, and no numbers.
 * The tapes run in this order: `setup`, `start`, `guesses`, then `stages` over and over, and `predictions`.
 */
export interface Plan {
  /** How many numbers it needs, constants included. */
  readonly memoryLength: number;
  readonly setup: Tape;
  readonly start: Tape;
  /** Derive the weights of gates from marginals that were set by hand. Both run then, and `summaries` after a finite stage. */
  readonly guesses: Tape | undefined;
  readonly summaries: Tape | undefined;
  readonly stages: readonly PlannedStage[];
  readonly predictions: Tape;
  /** Whether one iteration gives the final answer. */
  readonly isSinglePass: boolean;
  /** The offset of the controls of iterated messages, or 0 if there are none. */
  readonly controls: number;
  readonly seedings: readonly Seeding[];
  /** By variable, the offset of its posterior. */
  readonly marginal: Int32Array;
  /** By variable of a tree, the offset of the product of all its likelihoods, or 0 if it has none. */
  readonly likelihood: Int32Array;
  /** The variables whose posteriors are stored as objects. */
  readonly objects: ReadonlySet<number>;
  /** If the plan maximises, the offset of the log probability of the assignment that `predictions` finds. */
  readonly decoded: number;
  /** The first node that makes the result inexact, or -1. */
  readonly inexactNode: number;
  /** The evidence from operations that ran during planning, and so are on no tape. */
  readonly evidence: number;
}

import { ImproperDensityError } from '../../errors/index.js';
import type { Memory } from '../../model/storage/memory.js';
import { Control } from '../planning/controls.js';
import type { Plan, PlannedStage } from '../planning/plan.js';
import { NodeFailure } from '../planning/tape.js';

const MAX_DAMPING = 0.9;

/** Messages that shrink their change by less than this in an iteration are taken to oscillate. */
const SLOW_PROGRESS = 0.98;

export interface StoppingRule {
  readonly maxIterations: number;
  readonly tolerance: number;
}

const moreDamped = (damping: number): number => Math.min(MAX_DAMPING, damping + 0.3 * (1 - damping));

/** The iterations from one start. */
export class Descent {
  readonly freeEnergy: number[] = [];
  converged = false;
  private lastChange = Infinity;

  /**
   * @param fixedEvidence The terms that no iteration changes.
   * @param hasFiniteStart Whether the finite variables have starting marginals, which warming up must leave.
   */
  constructor(
    private readonly plan: Plan,
    private readonly memory: Memory,
    private readonly rule: StoppingRule,
    private readonly fixedEvidence: number,
    private readonly hasFiniteStart: boolean,
  ) {}

  get isDone(): boolean {
    return (this.converged && this.rule.tolerance > 0) || this.freeEnergy.length >= this.rule.maxIterations;
  }

  get lastFreeEnergy(): number {
    return this.freeEnergy[this.freeEnergy.length - 1];
  }

  iterate(): void {
    const { controls } = this.plan;
    const { data } = this.memory;
    const { tolerance } = this.rule;
    const before = this.freeEnergy.length > 0 ? this.lastFreeEnergy : NaN;
    const freeEnergy = 0 - (controls === 0 ? this.runStages() : this.runStagesProperly());
    this.freeEnergy.push(freeEnergy);
    this.converged = Math.abs(freeEnergy - before) <= tolerance * Math.max(1, Math.abs(freeEnergy));
    if (controls === 0) return;
    // The free energy is flat at a fixed point, so it settles as the square of how far beliefs move.
    const change = this.freeEnergy.length === 1 ? Infinity : data[controls + Control.Change];
    this.converged &&= change <= Math.sqrt(tolerance);
    if (change > SLOW_PROGRESS * this.lastChange && change > Math.sqrt(Number.EPSILON)) {
      data[controls + Control.Damping] = moreDamped(data[controls + Control.Damping]);
      this.lastChange = Infinity;
    } else this.lastChange = change;
  }

  private runStage(stage: PlannedStage): number {
    const evidence = stage.tape.run(this.memory.data);
    if (stage.isFinite) this.plan.summaries?.run(this.memory.data);
    return evidence;
  }

  private runStages(): number {
    const { plan } = this;
    if (this.freeEnergy.length === 0) {
      plan.guesses?.run(this.memory.data);
      plan.summaries?.run(this.memory.data);
      for (const stage of plan.stages)
        if (stage.isWarmedUp && !(stage.isFinite && this.hasFiniteStart)) this.runStage(stage);
    }
    let evidence = this.fixedEvidence;
    for (const stage of plan.stages) evidence += this.runStage(stage);
    return evidence;
  }

  /** A site that widens its belief can leave another's cavity improper. Then the iteration is made again, more gently. */
  private runStagesProperly(): number {
    const { controls } = this.plan;
    const { data } = this.memory;
    data[controls + Control.Change] = 0;
    const restore = this.memory.checkpoint();
    for (;;) {
      const [damping, isProper] = [data[controls + Control.Damping], data[controls + Control.Proper]];
      try {
        return this.runStages();
      } catch (failure) {
        if (isProper || !(failure instanceof NodeFailure && failure.error instanceof ImproperDensityError))
          throw failure;
      }
      restore();
      data[controls + Control.Damping] = damping < MAX_DAMPING ? moreDamped(moreDamped(damping)) : 0;
      data[controls + Control.Proper] = damping < MAX_DAMPING ? 0 : 1;
    }
  }
}

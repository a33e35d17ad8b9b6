import type { Settings } from '../../inference/options.js';
import { NodeFailure } from '../../inference/planning/tape.js';
import type { InferenceResult } from '../../inference/solving.js';
import { MarginaliaError } from '../../errors/index.js';
import { Variable, type Family } from '../../model/index.js';
import { mapReturned } from '../../model/returned.js';
import { RelayedBelief } from '../belief.js';
import { checkFits, initialCarriers, type Carrier } from '../carrier.js';
import { Columns } from '../columns.js';
import type { UntypedModel } from '../online-model.js';
import { readBelief } from '../recorded-step.js';
import type { Ending } from '../repeating/ending.js';
import { Repertoire } from '../repeating/repertoire.js';
import { Stepper } from '../repeating/stepper.js';
import { Template } from './template.js';

/** A template costs about as much as planning this many steps in one graph. */
const STEPS_PER_TEMPLATE = 16;

/** However short the series, it may use this many templates. */
const FREE_TEMPLATES = 8;

const MAX_TEMPLATES = 256;

/** Something other than a variable that a step returned, until its variables can be replaced. */
class Pending {
  constructor(readonly value: unknown) {}
}

/** Filters a series and then smooths it, with one template for each structure of step. */
class Replay {
  private readonly templates = new Map<Ending, Template>();
  private readonly stepper = Stepper.take();
  private readonly repertoire: Repertoire;
  /** By step. */
  private readonly used: Template[];
  /** They hold the id of a variable, or else something pending, until the backward pass. */
  private readonly columns: Columns;
  private readonly carriers: Carrier[];
  private lastEnding: Ending | undefined = undefined;
  private logEvidence = 0;
  private lostEvidence = 0;

  constructor(
    private readonly model: UntypedModel,
    private readonly events: readonly unknown[],
    private readonly settings: Settings,
  ) {
    this.repertoire = Repertoire.of(model, settings.registry);
    this.used = new Array<Template>(events.length);
    this.columns = new Columns(model.shape.names, events.length);
    this.carriers = initialCarriers(model.shape);
  }

  run(): InferenceResult | undefined {
    for (let t = 0; t < this.events.length; t++) if (!this.filter(t)) return undefined;
    for (let t = this.events.length - 1; t >= 0; t--) this.smooth(t);
    const { logEvidence } = this;
    const posteriors = this.columns.toObject();
    return { posteriors, logEvidence, exact: true, converged: true, iterations: 1, freeEnergy: [0 - logEvidence] };
  }

  release(): void {
    this.stepper.release();
    for (const template of this.templates.values()) template.release();
  }

  /** Returns whether the step could be replayed. */
  private filter(t: number): boolean {
    const { stepper, carriers } = this;
    const { recording, track } = stepper;
    const ending = stepper.run(this.model, this.repertoire, carriers, this.events[t]);
    // Nothing tells that a step off the track has the structure of another.
    if (!track.place) return false;
    const isSame = ending === this.lastEnding;
    const template = isSame ? this.used[t - 1] : (this.templates.get(ending) ?? this.addTemplate(ending));
    if (!template) return false;
    this.used[t] = template;
    this.lastEnding = ending;
    this.addEvidence(template.runForward(track.graph.memory.data, isSame && track.isRepeat));
    for (let leaf = 0; leaf < carriers.length; leaf++) this.passOn(template, leaf);
    this.columns.setRow(t, recording.returned, defer);
    recording.reset();
    return true;
  }

  private addTemplate(ending: Ending): Template | undefined {
    const allowed = Math.min(MAX_TEMPLATES, FREE_TEMPLATES + this.events.length / STEPS_PER_TEMPLATE);
    if (this.templates.size >= allowed) return undefined;
    const template = Template.of(this.stepper.recorded(ending, this.carriers), this.settings);
    if (template) this.templates.set(ending, template);
    return template;
  }

  /** Compensated, like the sum over one graph. */
  private addEvidence(term: number): void {
    const corrected = term - this.lostEvidence;
    const sum = this.logEvidence + corrected;
    this.lostEvidence = sum - this.logEvidence - corrected;
    this.logEvidence = sum;
  }

  /** Makes a leaf's filtered belief the prior of the next step. */
  private passOn({ graph, filtering, step }: Template, leaf: number): void {
    const { id } = step.next[leaf];
    const { family, isObserved } = graph.signature(id);
    let { belief } = this.carriers[leaf];
    if (isObserved || !(belief instanceof RelayedBelief) || belief.family !== family) {
      belief = readBelief(graph, filtering, id);
      checkFits(this.model.shape, leaf, belief);
      if (!isObserved && RelayedBelief.suits(family as Family)) belief = new RelayedBelief(belief.distribution, family);
      this.carriers[leaf] = { members: [leaf], belief, marginals: undefined };
    }
    if (belief instanceof RelayedBelief) belief.pointAt(graph.memory.data, filtering.marginal[id]);
  }

  private smooth(t: number): void {
    const template = this.used[t];
    template.runBackward(t + 1 < this.used.length ? this.used[t + 1] : undefined);
    const { lists } = this.columns;
    for (let i = 0; i < lists.length; i++) {
      const entry = lists[i][t];
      if (typeof entry === 'number') lists[i][t] = template.posteriorOf(entry);
      else if (entry) lists[i][t] = resolve(entry as Pending, template);
    }
  }
}

function defer(value: unknown): number | Pending {
  // The copy is safe from a step function that reuses its arrays.
  return value instanceof Variable ? value.id : new Pending(mapReturned(value, (leaf) => leaf));
}

function resolve({ value }: Pending, template: Template): unknown {
  return mapReturned(value, (leaf) => template.posteriorOf((leaf as Variable).id));
}

/**
 * Smooths a series of exact steps, planning each structure once. It gives nothing if some step does not allow that,
 * or fails: one graph of all the steps then finds the answer, or says where the fault lies.
 */
export function replay(
  model: UntypedModel,
  events: readonly unknown[],
  settings: Settings,
): InferenceResult | undefined {
  const replaying = new Replay(model, events, settings);
  try {
    return replaying.run();
  } catch (failure) {
    if (failure instanceof NodeFailure || failure instanceof MarginaliaError) return undefined;
    throw failure;
  } finally {
    replaying.release();
  }
}

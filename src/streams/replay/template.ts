import type { Distribution } from '../../distributions/index.js';
import { isTraceable } from '../../inference/live/program.js';
import type { Settings } from '../../inference/options.js';
import type { Plan } from '../../inference/planning/plan.js';
import { makePlan } from '../../inference/planning/planner.js';
import { NONE } from '../../inference/planning/slots.js';
import { TERM_STRIDE, type Tape } from '../../inference/planning/tape.js';
import { readPosterior } from '../../inference/running/posteriors.js';
import { Catalogue } from '../../inference/schemes/catalogue.js';
import { copyNumbers, type Family } from '../../model/index.js';
import { Flag, type ModelGraph } from '../../model/recording/graph.js';
import { arithmeticOf } from '../../model/storage/arithmetic.js';
import { objectAt, setObjectAt } from '../../model/storage/memory.js';
import { Dependence } from '../dependence.js';
import { findParted } from '../joining.js';
import { addLikelihood } from '../likelihood.js';
import { carry, copyStep, type RecordedStep } from '../recorded-step.js';
import { ConstantHistory } from './constant-history.js';
import { affectedBy, slice, toTape, type Operation } from './slicing.js';

/** Where the likelihood of later events enters a step for one leaf, and where it leaves for the step before. */
interface Passage {
  readonly entrance: number;
  readonly exit: number;
  readonly length: number;
  readonly isNumeric: boolean;
}

/** A template's memory holds the step's constants, its filtering, the entrances and its smoothing, in that order. */
interface Regions {
  /** The variables that the step returned. */
  readonly wanted: readonly number[];
  readonly constantCount: number;
  /** By leaf, the offset of the likelihood of later events. A known value has none. */
  readonly entrances: readonly number[];
  readonly isEntrance: (offset: number) => boolean;
}

/** The plan of an exact step, if its operations can be told apart. */
function planSeparately(graph: ModelGraph, settings: Settings): Plan | undefined {
  const catalogue = Catalogue.of(settings.registry);
  if (!isTraceable(graph, catalogue)) return undefined;
  const plan = makePlan(graph, catalogue, { ...settings, mode: 'separate' });
  return plan.inexactNode < 0 && plan.isSinglePass ? plan : undefined;
}

/**
 * Whether messages about single leaves say all that passes between steps. A leaf that is kept and also learnt about is
 * better served by one graph, which adds up all its likelihoods before they meet a prior that may be vague.
 */
function isChainLike(step: RecordedStep, dependence: Dependence): boolean {
  const alone = step.next.map((whole, leaf) => ({ members: [leaf], whole }));
  const isParameter = ({ id }: { id: number }): boolean =>
    dependence.isInformed[id] !== 0 &&
    !step.recording.graph.signature(id).isObserved &&
    step.priors.some((prior) => prior.id === id);
  return !findParted(step, dependence, alone) && !step.next.some(isParameter);
}

/**
 * All the steps of one structure, run in the graph of the first. Its forward pass filters. Its backward pass takes the
 * likelihood of later events, and gives the posteriors and the likelihood for the step before.
 */
export class Template {
  readonly graph: ModelGraph;
  private readonly passages: Passage[];
  private readonly forward: Operation[];
  private readonly backward: Operation[];
  private forwardTape: Tape;
  private backwardTape: Tape | undefined = undefined;
  private forwardRuns = 0;
  private backwardRuns = 0;
  /** How many nodes varied when the forward tape was made. */
  private varyingCount = -1;

  private constructor(
    readonly step: RecordedStep,
    private readonly history: ConstantHistory,
    readonly filtering: Plan,
    private readonly smoothing: Plan,
    private readonly regions: Regions,
  ) {
    const graph = (this.graph = step.recording.graph);
    this.passages = step.next.map(({ id }, leaf) => {
      const { likelihoodLength, isNumeric } = arithmeticOf(graph.signature(id).family as Family);
      const exit = smoothing.likelihood[step.priors[leaf].id];
      return { entrance: regions.entrances[leaf], exit, length: likelihoodLength, isNumeric };
    });
    const isConstant = (at: number): boolean => at < regions.constantCount || regions.isEntrance(at);
    const { terms, termCount } = filtering.setup;
    const evidence = Array.from({ length: termCount }, (_, i) => terms[i * TERM_STRIDE]);
    const filtered = step.next.map(({ id }) => filtering.marginal[id]);
    const smoothed = [
      ...regions.wanted.map((node) => smoothing.marginal[node]),
      ...this.passages.map(({ exit }) => exit),
    ];
    this.forward = slice([filtering.setup, filtering.predictions], [...evidence, ...filtered], isConstant);
    this.backward = slice([smoothing.setup, smoothing.predictions], smoothed, isConstant);
    this.forwardTape = toTape(this.forward);
  }

  /** A template in a copy of the step's graph, unless the step cannot be replayed. */
  static of(original: RecordedStep, settings: Settings): Template | undefined {
    const step = copyStep(original);
    const { recording, next, priors } = step;
    const { graph } = recording;
    const constantCount = graph.memory.used;
    const wanted = [...graph.flags.subarray(0, graph.count).keys()].filter((node) => graph.flags[node] & Flag.Wanted);
    const history = new ConstantHistory(graph, priors.length);
    const filtering = planSeparately(graph, settings);
    if (!filtering || next.some(({ id }) => filtering.objects.has(id))) return undefined;
    if (!isChainLike(step, Dependence.of(graph, filtering))) return undefined;
    const entrances = next.map((leaf) => (graph.signature(leaf.id).isObserved ? NONE : addLikelihood(recording, leaf)));
    const end = graph.memory.used;
    for (const prior of priors) carry(recording, prior);
    const smoothing = planSeparately(graph, settings);
    const isEntrance = (at: number): boolean => at >= filtering.memoryLength && at < end;
    return (
      smoothing && new Template(step, history, filtering, smoothing, { wanted, constantCount, entrances, isEntrance })
    );
  }

  release(): void {
    this.step.recording.release();
    this.history.release();
  }

  /**
   * Filters a step, and returns its log evidence.
   * @param constants The memory of the step's own graph.
   * @param isRepeat Whether only its state and its readings differ from those of this template's last step.
   */
  runForward(constants: Float64Array, isRepeat: boolean): number {
    const { history } = this;
    if (this.forwardRuns++ > 0) {
      history.push(constants, isRepeat);
      if (history.varyingNodes.size !== this.varyingCount) {
        this.varyingCount = history.varyingNodes.size;
        this.forwardTape = this.varyingPart(this.forward);
      }
    }
    const { data } = this.graph.memory;
    this.forwardTape.run(data);
    return this.filtering.setup.sumTerms(data);
  }

  /** Smooths the last step that is not yet smoothed, given the template that has just smoothed the one after it. */
  runBackward(later: Template | undefined): void {
    const { passages, history, graph } = this;
    const { data } = graph.memory;
    if (later) for (let leaf = 0; leaf < passages.length; leaf++) this.receive(later, leaf);
    if (this.backwardRuns > 0) history.pop();
    if (this.backwardRuns === 0) this.backwardTape = toTape(this.backward);
    else if (this.backwardRuns === 1) this.backwardTape = this.varyingPart(this.backward);
    this.backwardRuns++;
    (this.backwardTape as Tape).run(data);
  }

  /** The posterior of a returned variable of the step that was last smoothed. */
  posteriorOf(node: number): Distribution {
    return readPosterior(this.graph, this.smoothing, node);
  }

  /** What must run again at every step, once all the operations have run. */
  private varyingPart(operations: readonly Operation[]): Tape {
    const { history, regions } = this;
    const readsChanged = (operation: Operation): boolean =>
      history.isReadBy(operation) || operation.operands.some(regions.isEntrance);
    return toTape(affectedBy(operations, readsChanged));
  }

  private receive(later: Template, leaf: number): void {
    const { entrance, length, isNumeric } = this.passages[leaf];
    if (entrance === NONE) return;
    const { exit } = later.passages[leaf];
    const { data } = this.graph.memory;
    const source = later.graph.memory.data;
    if (exit === NONE) data.fill(0, entrance, entrance + length);
    else copyNumbers(source, exit, data, entrance, length);
    if (!isNumeric) setObjectAt(data, entrance, objectAt(source, exit));
  }
}

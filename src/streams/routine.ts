import type { Distribution } from '../distributions/index.js';
import type { Settings } from '../inference/options.js';
import { PlanCache } from '../inference/planning/plan-cache.js';
import type { Plan } from '../inference/planning/plan.js';
import type { Family, Variable } from '../model/index.js';
import type { ModelGraph } from '../model/recording/graph.js';
import type { Belief } from './belief.js';
import { checkFits, type Carrier } from './carrier.js';
import { Dependence } from './dependence.js';
import { findParted, groupLeaves, type Group } from './joining.js';
import { readBelief, type RecordedStep } from './recorded-step.js';
import { Stretch } from './repeating/stretch.js';
import { recordBridges, type Bridge } from './smoothing.js';
import type { StateShape } from './state-shape.js';

/** The missing entries of a reading depend on the other variables, and their prediction does not show how. */
function findCompleted({ recording, next }: RecordedStep, { objects }: Plan, smooths: boolean): Variable | undefined {
  if (next.length === 1 && !smooths) return undefined;
  return next.find(({ id }) => objects.has(id) && recording.graph.signature(id).isObserved);
}

/** Whether a join has taken in a value or a selection of this very step, in place of its variable. */
function joinsStandIn(
  { recording: { graph }, next }: RecordedStep,
  groups: readonly Group[],
  bridges: readonly Bridge<Variable>[],
): boolean {
  const joined = groups.filter(({ members }, i) => members.length > 1 || bridges.some(({ later }) => later === i));
  return joined.some(({ members }) => members.some((leaf) => !graph.standsForItself(next[leaf].id)));
}

/** How a filter solves the steps of one structure, and carries their new state. It holds no numbers. */
export class Routine {
  readonly plan: Plan;
  /** The node of a variable whose dependence on the rest of the state is lost. */
  readonly parted: number | undefined;
  /** Whether a copy of the joins serves any step of the structure, whatever its constants. */
  private readonly isRepeatable: boolean = true;
  private readonly clusterBudget: number;
  /** The joins that follow the step's own nodes. */
  private readonly joins: Stretch;
  private readonly flags: Int32Array;
  private readonly next: readonly number[];
  private readonly groups: readonly Group<number>[];
  private readonly bridges: readonly Bridge<number>[];
  /** By node, where in the new state it is carried. */
  private readonly positions: ({ readonly carrier: number; readonly member: number } | undefined)[];
  /** By leaf, a family that was found to fit it. */
  private readonly fitting: (Family | undefined)[];

  /** Plans a step. Where the plan shows that variables must be joined, joins them and plans again. */
  constructor(step: RecordedStep, settings: Settings, smooths: boolean) {
    const { graph } = step.recording;
    const { next } = step;
    const plans = PlanCache.of(settings.registry);
    const clusterBudget = (this.clusterBudget = settings.clusterBudget);
    const end = { nodeEnd: graph.count, constantEnd: graph.memory.used, listEnd: graph.optionLists.length };
    let joins = new Stretch(graph, end);
    let plan = plans.planFor(graph, settings);
    let groups: Group[] = next.map((whole, leaf) => ({ members: [leaf], whole }));
    let bridges: Bridge<Variable>[] = [];
    let parted: Variable | undefined;
    const dependence = next.length > 1 || smooths ? Dependence.of(graph, plan) : undefined;
    if (dependence && (smooths || dependence.carriedComponents < next.length)) {
      graph.memory.used = end.constantEnd;
      groups = groupLeaves(step, dependence, clusterBudget);
      if (smooths) ({ bridges, parted } = recordBridges(step, dependence, groups, clusterBudget));
      parted = findParted(step, dependence, groups) ?? parted;
      joins = new Stretch(graph, end);
      this.isRepeatable = !graph.sharesConstants && !joins.holdsObjects(graph) && !joinsStandIn(step, groups, bridges);
      plan = plans.planFor(graph, settings);
    }
    this.plan = plan;
    this.joins = joins;
    this.flags = graph.flags.slice(0, graph.count);
    this.parted = (parted ?? findCompleted(step, plan, smooths))?.id;
    this.next = next.map(({ id }) => id);
    this.groups = groups.map(({ members, whole }) => ({ members, whole: whole.id }));
    this.bridges = bridges.map((bridge) => ({ ...bridge, joint: bridge.joint?.id }));
    this.positions = Array.from(this.flags, () => undefined);
    groups.forEach(({ members }, carrier) =>
      members.forEach((leaf, member) => (this.positions[next[leaf].id] = { carrier, member })),
    );
    this.fitting = next.map(() => undefined);
  }

  suits({ clusterBudget }: Settings): boolean {
    return this.isRepeatable && clusterBudget === this.clusterBudget;
  }

  /**
   * Readies the graph of another step of this structure for the plan.
   * @param isHeld Whether the graph still holds all that this routine last wrote there.
   */
  prepare(graph: ModelGraph, isHeld: boolean): void {
    const { joins, flags } = this;
    if (isHeld) joins.stepOver(graph);
    else {
      joins.write(graph);
      for (let node = 0; node < flags.length; node++) graph.flags[node] = flags[node];
    }
    graph.memory.allocate(this.plan.memoryLength - joins.constantEnd);
  }

  /** The new state, once the plan has run. */
  readCarriers(graph: ModelGraph, shape: StateShape): Carrier[] {
    const { groups } = this;
    const carriers = new Array<Carrier>(groups.length);
    for (let i = 0; i < groups.length; i++) {
      const { members, whole } = groups[i];
      carriers[i] =
        members.length === 1
          ? { members, belief: this.readLeaf(graph, shape, members[0]), marginals: undefined }
          : this.readJoined(graph, shape, members, whole);
    }
    return carriers;
  }

  readBridges(graph: ModelGraph): Bridge[] {
    return this.bridges.map(({ earlier, later, joint }) => ({
      earlier,
      later,
      joint: joint === undefined ? undefined : readBelief(graph, this.plan, joint),
    }));
  }

  /** The posterior of a node, if it is a leaf of the carriers that were read. */
  findPosterior(node: number, carriers: readonly Carrier[]): Distribution | undefined {
    const position = this.positions[node];
    if (!position) return undefined;
    const { belief, marginals } = carriers[position.carrier];
    return (marginals ? marginals[position.member] : belief).distribution;
  }

  private readJoined(graph: ModelGraph, shape: StateShape, members: readonly number[], whole: number): Carrier {
    const marginals = members.map((leaf) => this.readLeaf(graph, shape, leaf));
    return { members, belief: readBelief(graph, this.plan, whole), marginals };
  }

  private readLeaf(graph: ModelGraph, shape: StateShape, leaf: number): Belief {
    const belief = readBelief(graph, this.plan, this.next[leaf]);
    if (belief.family === undefined || belief.family !== this.fitting[leaf]) {
      checkFits(shape, leaf, belief);
      this.fitting[leaf] = belief.family;
    }
    return belief;
  }
}

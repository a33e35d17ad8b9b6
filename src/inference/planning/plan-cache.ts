import type { ModelGraph } from '../../model/recording/graph.js';
import type { Registry } from '../../registry/index.js';
import { Catalogue } from '../schemes/catalogue.js';
import type { Plan } from './plan.js';
import { makePlan } from './planner.js';

/** Plans of graphs with more nodes are not kept: those graphs seldom recur, and their plans are large. */
const MAX_CACHED_NODES = 2048;

const MAX_PLANS = 64;

/** What decides a plan besides the graph. */
export interface PlanSettings {
  readonly clusterBudget: number;
  readonly maximises: boolean;
}

function isPrefix(known: Int32Array, column: Int32Array): boolean {
  for (let i = 0; i < known.length; i++) if (known[i] !== column[i]) return false;
  return true;
}

/** A plan, with a copy of the structure that it was made for. */
class Entry {
  private readonly signatureIds: Int32Array;
  private readonly flags: Int32Array;
  private readonly operands: Int32Array;
  private readonly optionLists: readonly Int32Array[];
  private readonly constantCount: number;
  private readonly clusterBudget: number;
  private readonly maximises: boolean;
  readonly plan: Plan;

  constructor(graph: ModelGraph, settings: PlanSettings, catalogue: Catalogue) {
    this.signatureIds = graph.signatureIds.slice(0, graph.count);
    this.flags = graph.flags.slice(0, graph.count);
    this.operands = graph.operands.slice(0, graph.edgeCount);
    this.optionLists = [...graph.optionLists];
    this.constantCount = graph.memory.used;
    this.clusterBudget = settings.clusterBudget;
    this.maximises = settings.maximises;
    this.plan = makePlan(graph, catalogue, { ...settings, mode: 'recorded' });
  }

  fits(graph: ModelGraph, settings: PlanSettings): boolean {
    const { optionLists } = this;
    if (graph.count !== this.flags.length || graph.memory.used !== this.constantCount) return false;
    if (settings.clusterBudget !== this.clusterBudget || settings.maximises !== this.maximises) return false;
    if (!isPrefix(this.signatureIds, graph.signatureIds) || !isPrefix(this.flags, graph.flags)) return false;
    if (!isPrefix(this.operands, graph.operands) || optionLists.length !== graph.optionLists.length) return false;
    for (let i = 0; i < optionLists.length; i++) if (!isPrefix(optionLists[i], graph.optionLists[i])) return false;
    return true;
  }
}

/** The plans that one registry has used most recently. */
export class PlanCache {
  private readonly entries: Entry[] = [];

  private constructor(private readonly catalogue: Catalogue) {}

  private static readonly create = (registry: Registry): PlanCache => new PlanCache(Catalogue.of(registry));

  static of(registry: Registry): PlanCache {
    return registry.memo(PlanCache.create);
  }

  /** A plan for the graph, with room made for it in the graph's memory. It may have run already, in part or whole. */
  planFor(graph: ModelGraph, settings: PlanSettings): Plan {
    if (graph.count > MAX_CACHED_NODES) return makePlan(graph, this.catalogue, { ...settings, mode: 'immediate' });
    const { entries } = this;
    let index = 0;
    while (index < entries.length && !entries[index].fits(graph, settings)) index++;
    const entry = entries[index] ?? new Entry(graph, settings, this.catalogue);
    for (let i = Math.min(index, MAX_PLANS - 1); i > 0; i--) entries[i] = entries[i - 1];
    entries[0] = entry;
    graph.memory.allocate(entry.plan.memoryLength - graph.memory.used);
    return entry.plan;
  }
}

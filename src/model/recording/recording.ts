import { ModelBuilder } from '../builder.js';
import type { Factor } from '../factor.js';
import { describeNode, locate } from '../labels.js';
import { forEachPath, forEachReturned, mapReturned } from '../returned.js';
import { FixedObject } from '../storage/forms.js';
import { copyNumbers } from '../storage/layout.js';
import { Memory } from '../storage/memory.js';
import { Variable } from '../variable.js';
import { Attachments } from './attachments.js';
import { Flag, ModelGraph } from './graph.js';
import { Pool } from './pool.js';
import { Recorder } from './recorder.js';

const spare = new Pool(
  () => new Attachments(new ModelGraph()),
  ({ graph }) => graph.memory.isLarge,
);

/** One run of a model function: its graph, and what it returned. */
export class Recording {
  recorder = new Recorder(spare.take());
  readonly graph = this.recorder.graph;
  returned: unknown = undefined;
  private ownBuilder: ModelBuilder | undefined = undefined;
  private paths: Map<number, string> | undefined = undefined;

  private observationPositions: Map<number, number> | undefined = undefined;

  /** @param readings Values that replace those that the model observes, by their position among its observations. */
  constructor(private readonly readings?: ReadonlyMap<number, unknown>) {}

  get builder(): ModelBuilder {
    return (this.ownBuilder ??= new ModelBuilder(this.recorder, this.readings));
  }

  /** Takes what the model function returned, and marks its variables as wanted. */
  want(returned: unknown): void {
    const { recorder, graph } = this;
    let hasDescriptions = false;
    const mark = (leaf: Variable | Factor): void => {
      if (leaf instanceof Variable) graph.flags[recorder.nodeOf(leaf)] |= Flag.Wanted;
      else hasDescriptions = true;
    };
    this.returned = returned;
    forEachReturned(returned, mark);
    if (hasDescriptions) this.want(mapReturned(returned, (leaf) => this.variableOf(leaf)));
  }

  /** What the model returned, with each variable replaced. */
  map(replace: (node: number) => unknown): unknown {
    return mapReturned(this.returned, (leaf) => replace((leaf as Variable).id));
  }

  describe(node: number): string {
    return describeNode(this.graph, node, (wanted) => this.pathOf(wanted));
  }

  /** Where the model returned a node's variable, if it did. */
  pathOf(node: number): string | undefined {
    if (!this.paths) {
      const paths = (this.paths = new Map<number, string>());
      forEachPath(this.returned, (leaf, path) => {
        if (leaf instanceof Variable && path !== '' && !paths.has(leaf.id)) paths.set(leaf.id, path);
      });
    }
    return this.paths.get(node);
  }

  /** The position of a node among those that `m.observe` made, or -1. */
  observationPosition(node: number): number {
    if (!this.observationPositions) {
      const positions = (this.observationPositions = new Map<number, number>());
      for (let other = 0; other < this.graph.count; other++) {
        if (this.graph.flags[other] & Flag.Observation) positions.set(other, positions.size);
      }
    }
    return this.observationPositions.get(node) ?? -1;
  }

  /** Replaces a node's observed value, if that leaves the graph as it is. Returns whether it did. */
  overwriteReading(node: number, value: unknown): boolean {
    const { graph } = this;
    const { isObserved, lastPort } = graph.signature(node);
    if (!isObserved || !lastPort || graph.flags[node] & Flag.Copied) return false;
    const stored = new Memory();
    try {
      const layout = lastPort.entrance.form.store(value, lastPort.label, stored);
      if (layout !== lastPort.layout || layout instanceof FixedObject) return false;
    } catch (error) {
      throw locate(error, this.describe(node));
    }
    copyNumbers(stored.data, 0, graph.memory.data, graph.operands[graph.outEdge(node)], stored.used);
    return true;
  }

  /** Refuses further use of the builder. */
  close(): void {
    this.recorder.isOpen = false;
  }

  /** Hands the graph's storage to the next recording. Nothing of this one may be used afterwards. */
  release(): void {
    this.reset();
    spare.give(this.recorder.attachments);
  }

  /** Ends the run and empties the graph. */
  reset(): void {
    this.close();
    this.recorder.rollBack(0);
    this.graph.clear();
    this.returned = this.ownBuilder = this.paths = this.observationPositions = undefined;
  }

  /** Starts another run in the same storage, after `reset`. The variables of earlier runs stay invalid. */
  reopen(): Recorder {
    return (this.recorder = new Recorder(this.recorder.attachments));
  }

  private variableOf(leaf: Variable | Factor): Variable {
    try {
      return this.recorder.variable(leaf);
    } catch (error) {
      let where = 'what the model returned';
      forEachPath(this.returned, (other, path) => {
        if (other === leaf && path !== '') where = path;
      });
      throw locate(error, where);
    }
  }
}

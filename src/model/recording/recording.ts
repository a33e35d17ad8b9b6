import { ModelBuilder } from '../builder.js';
import type { Factor } from '../factor.js';
import { describeNode, locate } from '../labels.js';
import { forEachPath, forEachReturned, mapReturned } from '../returned.js';
import { Variable } from '../variable.js';
import { Attachments } from './attachments.js';
import { Flag, ModelGraph } from './graph.js';
import { Pool } from './pool.js';
import { Recorder } from './recorder.js';

const LARGE_MEMORY = 2 ** 16;

const spare = new Pool(
  () => new Attachments(new ModelGraph()),
  ({ graph }) => graph.memory.data.length > LARGE_MEMORY,
);

/** One run of a model function: its graph, and what it returned. */
export class Recording {
  readonly recorder = new Recorder(spare.take());
  readonly graph = this.recorder.graph;
  readonly builder = new ModelBuilder(this.recorder);
  returned: unknown = undefined;
  private paths: Map<number, string> | undefined = undefined;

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

  /** Refuses further use of the builder. */
  close(): void {
    this.recorder.isOpen = false;
  }

  /** Hands the graph's storage to the next recording. Nothing of this one may be used afterwards. */
  release(): void {
    this.close();
    this.recorder.rollBack(0);
    this.graph.clear();
    spare.give(this.recorder.attachments);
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

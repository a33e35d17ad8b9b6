import type { ModelGraph } from '../../model/recording/graph.js';
import { Source } from '../../model/recording/signature.js';
import { Memory, objectAt, setObjectAt } from '../../model/storage/memory.js';

/** By offset, the node that each constant of a small graph belongs to. */
function findOwners(graph: ModelGraph): Int32Array {
  const starts: [offset: number, node: number][] = [];
  for (let node = 0; node < graph.count; node++) {
    graph.signature(node).ports.forEach(({ source }, position) => {
      const isConstant = source === Source.Constant || source === Source.ConstantOptions;
      if (isConstant) starts.push([graph.operands[graph.firstEdge[node] + position], node]);
    });
  }
  const owners = new Int32Array(graph.memory.used);
  for (const [offset, node] of starts.sort(([one], [other]) => one - other)) owners.fill(node, offset);
  return owners;
}

/**
 * Keeps a graph's constants at those of one step after another, and can take the steps back. It stores only the
 * constants that have varied, which in most models are the state and the readings.
 */
export class ConstantHistory {
  /** The nodes with a constant that has varied. */
  readonly varyingNodes = new Set<number>();
  private readonly owners: Int32Array;
  private readonly fixed: number[];
  /** In order of discovery, so those of an earlier step are a prefix. */
  private readonly varying: number[] = [];
  /** For each step, the values that it replaced and then their number. */
  private readonly log = new Memory();
  private readonly objectOffsets: number[];
  private readonly objectLog: unknown[] = [];

  /** @param graph A graph that has not been planned, so that its memory holds constants alone. */
  constructor(private readonly graph: ModelGraph) {
    this.owners = findOwners(graph);
    this.fixed = [...this.owners.keys()];
    this.objectOffsets = this.fixed.filter((offset) => objectAt(graph.memory.data, offset) !== undefined);
    for (const offset of this.objectOffsets) this.varyingNodes.add(this.owners[offset]);
  }

  /** Takes on the constants of another graph of the same structure. */
  push(source: Float64Array): void {
    const { fixed, varying, log, objectOffsets } = this;
    const { data } = this.graph.memory;
    for (let i = fixed.length - 1; i >= 0; i--) if (data[fixed[i]] !== source[fixed[i]]) this.markVarying(i);
    const at = log.allocate(varying.length + 1);
    const saved = log.data;
    for (let i = 0; i < varying.length; i++) {
      const offset = varying[i];
      saved[at + i] = data[offset];
      data[offset] = source[offset];
    }
    saved[at + varying.length] = varying.length;
    for (let i = 0; i < objectOffsets.length; i++) {
      this.objectLog.push(objectAt(data, objectOffsets[i]));
      setObjectAt(data, objectOffsets[i], objectAt(source, objectOffsets[i]));
    }
  }

  /** Goes back to the constants before the last `push`, if there was one. */
  pop(): void {
    const { varying, log, objectOffsets } = this;
    if (log.used === 0) return;
    const { data } = this.graph.memory;
    const saved = log.data;
    const count = saved[log.used - 1] | 0;
    const at = (log.used -= count + 1);
    for (let i = 0; i < count; i++) data[varying[i]] = saved[at + i];
    for (let i = objectOffsets.length - 1; i >= 0; i--) setObjectAt(data, objectOffsets[i], this.objectLog.pop());
  }

  private markVarying(position: number): void {
    const [offset] = this.fixed.splice(position, 1);
    this.varying.push(offset);
    this.varyingNodes.add(this.owners[offset]);
  }
}

import { NONE } from '../../inference/planning/slots.js';
import type { ModelGraph } from '../../model/recording/graph.js';
import { Pool } from '../../model/recording/pool.js';
import { Source } from '../../model/recording/signature.js';
import { Memory, objectAt, setObjectAt } from '../../model/storage/memory.js';
import type { Operation } from './slicing.js';

/** A log that is used again need not grow, or touch fresh pages. */
const spareLogs = new Pool(
  () => new Memory(),
  (log) => log.isLarge,
);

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
  /** The offsets that have not varied yet: those of the state and the readings, and the others. */
  private readonly fixedData: number[];
  private readonly fixedParameters: number[];
  /** In order of discovery, so those of an earlier step are a prefix. */
  private readonly varying: number[] = [];
  /** For each step, the values that it replaced and then their number. */
  private readonly log = spareLogs.take();
  private readonly objectOffsets: number[];
  private readonly objectLog: unknown[] = [];

  /**
   * @param graph A graph that has not been planned, so that its memory holds constants alone.
   * @param priorCount How many of its first nodes are the state.
   */
  constructor(
    private readonly graph: ModelGraph,
    priorCount: number,
  ) {
    const offsets = [...(this.owners = findOwners(graph)).keys()];
    const isData = (offset: number): boolean => {
      const node = this.owners[offset];
      return node < priorCount || (graph.signature(node).isObserved && offset >= graph.operands[graph.outEdge(node)]);
    };
    this.fixedData = offsets.filter(isData);
    this.fixedParameters = offsets.filter((offset) => !isData(offset));
    this.objectOffsets = offsets.filter((offset) => objectAt(graph.memory.data, offset) !== undefined);
    for (const offset of this.objectOffsets) this.varyingNodes.add(this.owners[offset]);
  }

  /**
   * Takes on the constants of another graph of the same structure.
   * @param hasSameParameters Whether only the state and the readings can differ from the present ones.
   */
  push(source: Float64Array, hasSameParameters: boolean): void {
    const { varying, log, objectOffsets } = this;
    const { data } = this.graph.memory;
    this.findVarying(this.fixedData, source);
    if (!hasSameParameters) this.findVarying(this.fixedParameters, source);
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

  release(): void {
    this.log.clear();
    spareLogs.give(this.log);
  }

  /** Whether an operation may read a constant that has varied. A table's kernel does not name all that it reads. */
  isReadBy({ subject, operands }: Operation): boolean {
    const { varyingNodes, owners } = this;
    return operands.some(
      (offset) => offset !== NONE && (varyingNodes.has(subject) || varyingNodes.has(owners[offset])),
    );
  }

  private findVarying(fixed: number[], source: Float64Array): void {
    const { data } = this.graph.memory;
    for (let i = fixed.length - 1; i >= 0; i--) {
      const offset = fixed[i];
      if (data[offset] === source[offset]) continue;
      fixed[i] = fixed[fixed.length - 1];
      fixed.pop();
      this.varying.push(offset);
      this.varyingNodes.add(this.owners[offset]);
    }
  }
}

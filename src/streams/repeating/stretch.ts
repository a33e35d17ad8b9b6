import type { ModelGraph } from '../../model/recording/graph.js';
import { signatures } from '../../model/recording/signature.js';
import { copyNumbers } from '../../model/storage/layout.js';
import { objectAt } from '../../model/storage/memory.js';

/** How far a graph has been written. */
export interface Extent {
  readonly nodeEnd: number;
  readonly constantEnd: number;
  readonly listEnd: number;
}

export const EMPTY: Extent = { nodeEnd: 0, constantEnd: 0, listEnd: 0 };

/** A node is saved as the id of its signature, its flags, and then its operands. */
const HEADER = 2;

/** A copy of what was last written in a graph, from a given extent on. */
export class Stretch implements Extent {
  readonly nodeEnd: number;
  readonly constantEnd: number;
  readonly listEnd: number;
  /** How many times its constants have been replaced. */
  edition = 0;
  private readonly nodes: Int32Array;
  private readonly lists: readonly Int32Array[];
  private readonly constants: Float64Array;

  constructor(
    graph: ModelGraph,
    readonly start: Extent,
  ) {
    this.nodeEnd = graph.count;
    this.constantEnd = graph.memory.used;
    this.listEnd = graph.optionLists.length;
    const words: number[] = [];
    for (let node = start.nodeEnd; node < graph.count; node++) {
      words.push(graph.signatureIds[node], graph.flags[node]);
      for (let edge = graph.firstEdge[node]; edge < graph.firstEdge[node + 1]; edge++) words.push(graph.operands[edge]);
    }
    this.nodes = Int32Array.from(words);
    this.lists = graph.optionLists.slice(start.listEnd);
    this.constants = graph.memory.data.slice(start.constantEnd, this.constantEnd);
  }

  /** Whether the graph ends with the same structure, whatever its constants. */
  isEndOf(graph: ModelGraph): boolean {
    const { nodes, lists, start } = this;
    const { signatureIds, flags, firstEdge, operands, optionLists } = graph;
    if (graph.count !== this.nodeEnd || graph.memory.used !== this.constantEnd) return false;
    if (optionLists.length !== this.listEnd) return false;
    for (let node = start.nodeEnd, at = 0; node < this.nodeEnd; node++) {
      if (nodes[at++] !== signatureIds[node] || nodes[at++] !== flags[node]) return false;
      for (let edge = firstEdge[node]; edge < firstEdge[node + 1]; edge++) {
        if (nodes[at++] !== operands[edge]) return false;
      }
    }
    for (let i = 0; i < lists.length; i++) {
      const list = optionLists[start.listEnd + i];
      if (list.length !== lists[i].length || lists[i].some((option, k) => option !== list[k])) return false;
    }
    return true;
  }

  /** Whether some constant is an object, which a stretch does not keep. The graph must end with this stretch. */
  holdsObjects({ memory }: ModelGraph): boolean {
    return this.constants.some((_, i) => objectAt(memory.data, this.start.constantEnd + i) !== undefined);
  }

  /** Takes the constants of a graph that ends with this stretch. */
  saveConstants({ memory }: ModelGraph): void {
    copyNumbers(memory.data, this.start.constantEnd, this.constants, 0, this.constants.length);
    this.edition++;
  }

  /** Adds the stretch to a graph that ends where it starts. */
  write(graph: ModelGraph): void {
    const { nodes, constants, lists } = this;
    for (let at = 0; at < nodes.length;) {
      const signature = signatures[nodes[at]];
      graph.addNode(signature, nodes, at + HEADER, nodes[at + 1]);
      at += HEADER + signature.portCount;
    }
    for (let i = 0; i < lists.length; i++) graph.optionLists.push(lists[i]);
    const at = graph.memory.allocate(constants.length);
    copyNumbers(constants, 0, graph.memory.data, at, constants.length);
  }

  /** Like `write`, for a graph that still holds the stretch from an earlier step. Emptying a graph erases only lists. */
  stepOver(graph: ModelGraph): void {
    const { lists } = this;
    graph.count = this.nodeEnd;
    graph.memory.used = this.constantEnd;
    for (let i = 0; i < lists.length; i++) graph.optionLists.push(lists[i]);
  }
}

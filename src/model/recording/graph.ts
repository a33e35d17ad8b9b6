import { LimitExceededError } from '../../errors/index.js';
import { GROWTH, Memory } from '../storage/memory.js';
import { Columns } from './columns.js';
import { signatures, type Port, type Signature } from './signature.js';

/**
 * The most factors that one model may have. A nested description counts as one.
 * @group Models
 */
export const MAX_FACTORS = 10_000_000;

/** Until a graph has this many nodes its constants are stored apart, so its structure does not depend on them. */
export const SHARING_THRESHOLD = 256;

/** What is known of a node beside its signature, as bits. */
export const Flag = {
  /** The model returns the variable. */
  Wanted: 1,
  /** The posterior must be in the variable's own family, since it will be a prior. */
  Carried: 2,
  /** The user asked for the variable to be independent of its neighbours. */
  Factorised: 4,
  /** Made by `m.latent`. */
  Latent: 8,
  /** Made by `m.observe`, even if the value is missing. */
  Observation: 16,
  /** The observed value was copied into another factor. */
  Copied: 32,
  /** Stands for a `select` among other variables, and gives way to it wherever it is used. */
  Choice: 64,
  /** Made by `m.constrain` or `m.weight`. */
  Condition: 128,
} as const;

export function grownInts(old: Int32Array<ArrayBuffer>, needed: number): Int32Array<ArrayBuffer> {
  const grown = new Int32Array(Math.max(needed, GROWTH * old.length));
  grown.set(old);
  return grown;
}

let recordings = 0;

/**
 * A model's factor graph, in columns. A node is a factor together with the variable that it defines, if any, and
 * both have the node's index as their id. Inputs come before the nodes that use them.
 *
 * An edge is an index into `operands`. A node's edges are consecutive, in the order of its signature's ports.
 */
export class ModelGraph {
  count = 0;
  signatureIds = new Int32Array(64);
  flags = new Int32Array(64);
  /** Each node's first edge, and after the last node the number of edges. */
  firstEdge = new Int32Array(65);
  /** What each edge leads to: see `Source`. */
  operands = new Int32Array(256);
  /** Options: the id of a variable, or the complement (~) of the offset of a constant. */
  optionLists: Int32Array[] = [];
  names: Map<number, string> | undefined = undefined;
  /** Whether any node has `Flag.Factorised`. */
  hasFactorised = false;
  /** The constants, and after them the numbers that inference works on. */
  readonly memory = new Memory();
  readonly columns = new Columns();
  /** Tells this use of the graph from every other, of any graph. */
  recording = ++recordings;

  get sharesConstants(): boolean {
    return this.count >= SHARING_THRESHOLD;
  }

  get edgeCount(): number {
    return this.firstEdge[this.count];
  }

  signature(node: number): Signature {
    return signatures[this.signatureIds[node]];
  }

  /** Whether a variable stays as it is where it is used, and gives way to no value or selection. */
  standsForItself(node: number): boolean {
    return !this.signature(node).isKnown && !(this.flags[node] & Flag.Choice);
  }

  /** Whether the nodes from `firstNode` on are one variable or reading with the given flag, and what is nested in it. */
  endsWithPlainCall(firstNode: number, flag: number): boolean {
    const lastNode = this.count - 1;
    if (lastNode < firstNode || this.flags[lastNode] !== flag) return false;
    const isReading = this.signature(lastNode).isObserved;
    return (
      (!isReading || flag === Flag.Observation) && this.flags.subarray(firstNode, lastNode).every((other) => !other)
    );
  }

  /** Whether so many more nodes and edges fit in the columns as they are. */
  hasRoom(nodes: number, edges: number): boolean {
    return this.count + nodes <= this.flags.length && this.edgeCount + edges <= this.operands.length;
  }

  /** The edge between a node's factor and its own variable. */
  outEdge(node: number): number {
    return this.firstEdge[node + 1] - 1;
  }

  observedValue(node: number): unknown {
    return (this.signature(node).lastPort as Port).layout.read(this.memory.data, this.operands[this.outEdge(node)]);
  }

  /** Adds a node whose operands start at `pending[from]`, and returns its index. */
  addNode(signature: Signature, pending: Int32Array, from: number, flags: number): number {
    const node = this.count;
    if (node === this.flags.length) this.growNodes();
    const first = this.firstEdge[node];
    const { portCount } = signature;
    if (first + portCount > this.operands.length) this.operands = grownInts(this.operands, first + portCount);
    const { operands } = this;
    for (let i = 0; i < portCount; i++) operands[first + i] = pending[from + i];
    this.signatureIds[node] = signature.id;
    this.flags[node] = flags;
    this.firstEdge[node + 1] = first + portCount;
    this.count = node + 1;
    return node;
  }

  /** Empties the graph, keeping its buffers. */
  clear(): void {
    this.count = 0;
    if (this.optionLists.length > 0) this.optionLists = [];
    this.names = undefined;
    this.hasFactorised = false;
    this.memory.clear();
    this.columns.reclaim();
    this.recording = ++recordings;
  }

  private growNodes(): void {
    if (this.count >= MAX_FACTORS) {
      throw new LimitExceededError(
        `A model may have at most ${MAX_FACTORS} factors. For a longer series, use createFilter or inferOnline.`,
      );
    }
    const capacity = Math.min(MAX_FACTORS, GROWTH * this.count);
    const resized = (old: Int32Array, length: number): Int32Array<ArrayBuffer> => {
      const column = new Int32Array(length);
      column.set(old);
      return column;
    };
    this.signatureIds = resized(this.signatureIds, capacity);
    this.flags = resized(this.flags, capacity);
    this.firstEdge = resized(this.firstEdge, capacity + 1);
  }
}

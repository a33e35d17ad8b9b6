import type { Layout } from '../storage/layout.js';
import type { ModelGraph } from './graph.js';
import { bound, Capture, matches, type Pattern } from './pattern.js';
import { repeatReading } from './reading.js';
import type { Recorder } from './recorder.js';
import { Source, type Port } from './signature.js';

/** What an operand is measured from, besides the variable at a hole, whose position is not negative. */
const Origin = { Zero: -1, FirstNode: -2, Reading: -3 } as const;

/** The first variable after all that the nodes from `firstNode` on have as options. */
function firstAfterOptions(graph: ModelGraph, firstNode: number): number {
  let last = -1;
  for (let node = firstNode; node < graph.count; node++) {
    for (const position of graph.signature(node).optionInputs) {
      for (const option of graph.optionLists[graph.operands[graph.firstEdge[node] + position]])
        last = Math.max(last, option);
    }
  }
  return last + 1;
}

/**
 * A call on `m` that a loop makes again and again, with the nodes that it added. Another call that says the same of
 * other variables, or with another reading, adds copies of those.
 */
export class Echo {
  isUsed = false;
  /** Node by node: the id of its signature, its number of ports, and then each operand's origin and distance from it. */
  private readonly words: number[] = [];
  private readonly nodeCount: number;
  private readonly edgeCount: number;
  private readonly flag: number;
  private readonly reading: Port | undefined;
  private readonly families: readonly (Layout | undefined)[];

  private constructor(
    graph: ModelGraph,
    firstNode: number,
    private readonly pattern: Pattern,
    private readonly holes: readonly number[],
    private readonly firstOpen: number,
  ) {
    const lastNode = graph.count - 1;
    const { isObserved, lastPort } = graph.signature(lastNode);
    this.nodeCount = graph.count - firstNode;
    this.edgeCount = graph.edgeCount - graph.firstEdge[firstNode];
    this.flag = graph.flags[lastNode];
    this.reading = isObserved ? lastPort : undefined;
    this.families = holes.map((id) => graph.signature(id).family);
    for (let node = firstNode; node <= lastNode; node++) {
      const { id, ports } = graph.signature(node);
      this.words.push(id, ports.length);
      ports.forEach((port, position) => {
        const operand = graph.operands[graph.firstEdge[node] + position];
        const isVariable = port.source === Source.Variable || port.source === Source.Selector;
        if (node === lastNode && port === this.reading) this.words.push(Origin.Reading, 0);
        else if (isVariable && operand >= firstNode) this.words.push(Origin.FirstNode, operand - firstNode);
        else if (isVariable && holes.includes(operand)) this.words.push(holes.indexOf(operand), 0);
        else this.words.push(Origin.Zero, operand);
      });
    }
  }

  /** The echo of the call that has just added the nodes from `firstNode` on, unless it did more than that. */
  static of(recorder: Recorder, source: unknown, firstNode: number, flag: number): Echo | undefined {
    const { graph } = recorder;
    const firstOpen = firstAfterOptions(graph, firstNode);
    if (firstOpen > firstNode || !graph.endsWithPlainCall(firstNode, flag)) return undefined;
    const capture = new Capture(recorder, firstOpen);
    const pattern = capture.of(source);
    return pattern && new Echo(graph, firstNode, pattern, capture.holes, firstOpen);
  }

  /**
   * Adds the nodes if the call is like this one, and returns whether it was.
   * @param observed The reading, or `undefined` if there is none.
   */
  repeat(recorder: Recorder, source: unknown, observed: unknown, flag: number): boolean {
    const { reading } = this;
    const { graph } = recorder;
    if (flag !== this.flag || (observed === undefined) !== (reading === undefined)) return false;
    if (!matches(this.pattern, source, recorder) || !this.fitsHoles(graph)) return false;
    if (!graph.hasRoom(this.nodeCount, this.edgeCount)) return false;
    const readingAt = graph.memory.used;
    if (reading && !repeatReading(reading, observed, graph.memory)) return false;
    this.write(graph, readingAt);
    return (this.isUsed = true);
  }

  /** A factor may ask for a variable's family, whether two are the same, and which is the newer. */
  private fitsHoles(graph: ModelGraph): boolean {
    const { holes, families } = this;
    for (let i = 0; i < holes.length; i++) {
      const id = bound[i];
      if (id < this.firstOpen || graph.signature(id).family !== families[i] || !graph.standsForItself(id)) return false;
      for (let k = 0; k < i; k++) if (Math.sign(id - bound[k]) !== Math.sign(holes[i] - holes[k])) return false;
    }
    return true;
  }

  private write(graph: ModelGraph, readingAt: number): void {
    const { words } = this;
    const { signatureIds, flags, firstEdge, operands, count: firstNode } = graph;
    let node = firstNode;
    for (let at = 0, edge = firstEdge[node]; at < words.length; firstEdge[++node] = edge) {
      signatureIds[node] = words[at];
      flags[node] = 0;
      const end = edge + words[at + 1];
      for (at += 2; edge < end; at += 2) {
        const origin = words[at];
        if (origin === Origin.Zero) operands[edge++] = words[at + 1];
        else if (origin >= 0) operands[edge++] = bound[origin];
        else operands[edge++] = origin === Origin.Reading ? readingAt : firstNode + words[at + 1];
      }
    }
    flags[node - 1] = this.flag;
    graph.count = node;
  }
}

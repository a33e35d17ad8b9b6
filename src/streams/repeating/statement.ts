import { Flag, type ModelGraph } from '../../model/recording/graph.js';
import type { Recorder } from '../../model/recording/recorder.js';
import type { Port } from '../../model/recording/signature.js';
import { objectAt } from '../../model/storage/memory.js';
import { capture, matches, type Pattern } from './pattern.js';

/**
 * One call of `m.latent` or `m.observe` in the last step, and the stretch of the graph that it wrote. Emptying a graph
 * erases nothing, so a call that says the same at the same place need only step over that stretch.
 */
export class Statement {
  private pattern: Pattern | undefined = undefined;
  /** How many calls in a row have had to be recorded. */
  private misses = 0;
  private firstNode = 0;
  private firstEdge = 0;
  private firstConstant = 0;
  private listCount = 0;
  private lastNode = 0;
  private constantsEnd = 0;
  private flag = 0;
  private reading: Port | undefined = undefined;

  /**
   * Steps over the stretch if it fits the call, and returns whether it did.
   * @param observed The reading, which may differ, or `undefined` if there is none.
   */
  repeat(recorder: Recorder, source: unknown, observed: unknown, flag: number): boolean {
    const { pattern, reading, lastNode } = this;
    const { graph } = recorder;
    if (!pattern || flag !== this.flag || (observed === undefined) !== (reading === undefined)) return false;
    if (graph.count !== this.firstNode || graph.edgeCount !== this.firstEdge) return false;
    if (graph.memory.used !== this.firstConstant || !matches(pattern, source, recorder)) return false;
    if (reading && !this.storeReading(graph, reading, observed)) return false;
    for (let node = this.firstNode; node < lastNode; node++) graph.flags[node] = 0;
    graph.flags[lastNode] = flag;
    graph.count = lastNode + 1;
    graph.memory.used = this.constantsEnd;
    this.misses = 0;
    return true;
  }

  /** Notes that a call is about to be recorded. */
  begin(graph: ModelGraph): void {
    this.pattern = undefined;
    this.firstNode = graph.count;
    this.firstEdge = graph.edgeCount;
    this.firstConstant = graph.memory.used;
    this.listCount = graph.optionLists.length;
  }

  /** Notes the call that was recorded. One that differs at every step is copied ever more rarely. */
  end(recorder: Recorder, source: unknown, node: number, flag: number): void {
    const { graph } = recorder;
    const misses = ++this.misses;
    if (misses < 2 || !Number.isInteger(Math.log2(misses))) return;
    const { isObserved, lastPort } = graph.signature(node);
    this.lastNode = node;
    this.constantsEnd = graph.memory.used;
    this.flag = flag;
    this.reading = isObserved ? lastPort : undefined;
    if (this.isSelfContained(graph)) this.pattern = capture(source, recorder);
  }

  /** Whether all that the call did lies in the graph's columns and numbers, at places that its values do not decide. */
  private isSelfContained(graph: ModelGraph): boolean {
    const { firstNode, lastNode } = this;
    if (lastNode < firstNode || lastNode !== graph.count - 1 || graph.sharesConstants) return false;
    if (graph.optionLists.length !== this.listCount || graph.flags[lastNode] !== this.flag) return false;
    if (this.reading && this.flag !== Flag.Observation) return false;
    for (let node = firstNode; node < lastNode; node++) if (graph.flags[node] !== 0) return false;
    for (let at = this.firstConstant; at < this.constantsEnd; at++) {
      if (objectAt(graph.memory.data, at) !== undefined) return false;
    }
    return true;
  }

  private storeReading({ memory }: ModelGraph, { entrance, label, layout }: Port, observed: unknown): boolean {
    memory.used = this.constantsEnd - layout.length;
    try {
      if (entrance.form.store(observed, label, memory) === layout) return true;
    } catch {
      // Recording the call finds the same fault, and says where it lies.
    }
    memory.used = this.firstConstant;
    return false;
  }
}

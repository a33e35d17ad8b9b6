import { Flag, type ModelGraph } from '../../model/recording/graph.js';
import type { Recorder } from '../../model/recording/recorder.js';
import type { Port } from '../../model/recording/signature.js';
import { capture, matches, type Pattern } from './pattern.js';
import type { Place } from './track.js';

/** The calls on `m` that lead from one place to another. A call that says the same as an earlier one is not recorded. */
export class Statement {
  private pattern: Pattern | undefined = undefined;
  /** How many calls in a row have had to be recorded. */
  private misses = 0;
  private flag = 0;
  private reading: Port | undefined = undefined;

  constructor(readonly place: Place) {}

  /** @param observed The reading, which may differ, or `undefined` if there is none. */
  accepts(recorder: Recorder, source: unknown, observed: unknown, flag: number): boolean {
    const { pattern } = this;
    if (!pattern || flag !== this.flag || (observed === undefined) !== (this.reading === undefined)) return false;
    return matches(pattern, source, recorder);
  }

  /** Completes a call that was accepted, unless its reading would change the structure. Returns whether it did. */
  complete({ memory }: ModelGraph, observed: unknown): boolean {
    const { reading } = this;
    this.misses = 0;
    if (!reading) return true;
    memory.used -= reading.layout.length;
    try {
      return reading.entrance.form.store(observed, reading.label, memory) === reading.layout;
    } catch {
      // Recording the call finds the same fault, and says where it lies.
      return false;
    }
  }

  /**
   * Notes a call that was recorded, and returns whether it is now the one to repeat. A call that differs at every step
   * is copied ever more rarely.
   */
  learn(recorder: Recorder, source: unknown, node: number, flag: number): boolean {
    const { graph } = recorder;
    const misses = ++this.misses;
    const isPowerOfTwo = (misses & (misses - 1)) === 0;
    if (misses < 2 || !isPowerOfTwo || !this.isSelfContained(graph, node, flag)) return false;
    const pattern = capture(source, recorder);
    if (!pattern) return false;
    const { isObserved, lastPort } = graph.signature(node);
    this.pattern = pattern;
    this.flag = flag;
    this.reading = isObserved ? lastPort : undefined;
    this.place.saveConstants(graph);
    return true;
  }

  /** Whether all that the call did lies in its stretch. */
  private isSelfContained(graph: ModelGraph, lastNode: number, flag: number): boolean {
    const { place } = this;
    if (lastNode < place.start.nodeEnd || lastNode !== graph.count - 1 || graph.flags[lastNode] !== flag) return false;
    if (graph.signature(lastNode).isObserved && flag !== Flag.Observation) return false;
    for (let node = place.start.nodeEnd; node < lastNode; node++) if (graph.flags[node] !== 0) return false;
    return !place.holdsObjects(graph);
  }
}

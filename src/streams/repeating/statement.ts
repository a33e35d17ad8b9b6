import type { ModelGraph } from '../../model/recording/graph.js';
import { Capture, isDue, matches, type Pattern } from '../../model/recording/pattern.js';
import { repeatReading } from '../../model/recording/reading.js';
import type { Recorder } from '../../model/recording/recorder.js';
import type { Port } from '../../model/recording/signature.js';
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
    return repeatReading(reading, observed, memory);
  }

  /** Notes a call that was recorded, and returns whether it is now the one to repeat. */
  learn(recorder: Recorder, source: unknown, node: number, flag: number): boolean {
    const { graph } = recorder;
    const { place } = this;
    if (!isDue(++this.misses) || node !== graph.count - 1) return false;
    if (!graph.endsWithPlainCall(place.start.nodeEnd, flag) || place.holdsObjects(graph)) return false;
    const pattern = new Capture(recorder).of(source);
    if (!pattern) return false;
    const { isObserved, lastPort } = graph.signature(node);
    this.pattern = pattern;
    this.flag = flag;
    this.reading = isObserved ? lastPort : undefined;
    place.saveConstants(graph);
    return true;
  }
}

import { clearer } from '../../model/storage/arithmetic.js';
import type { Kernel } from '../../model/storage/layout.js';
import type { Memory } from '../../model/storage/memory.js';
import { refuseTerm, Tape } from './tape.js';

/**
 * How operations are kept. `immediate` runs each at once, which suits a large plan that runs only once. `separate`
 * records them, and gives every result a place of its own, so that any of them can be run again alone.
 */
export type EmitterMode = 'recorded' | 'immediate' | 'separate';

/** Takes the operations of a plan in order, and allocates their storage. */
export class Emitter {
  /** What runs once, before all else. */
  readonly setup = new Tape();
  /** Where operations go now. */
  tape = this.setup;
  /** The node that they serve, for errors. */
  subject = 0;
  /** The sum of the terms that ran at once. */
  evidence = 0;
  private isImmediate = false;
  private isSeparate = false;
  private readonly scratches: number[] = [];
  private readonly termScratch: number;
  private readonly zeroRuns = new Map<number, number>();

  constructor(readonly memory: Memory) {
    // No result then lies at offset 0, which tables of offsets use for "none".
    this.termScratch = memory.allocate(2) + 1;
  }

  set mode(mode: EmitterMode) {
    this.isImmediate = mode === 'immediate';
    this.isSeparate = mode === 'separate';
  }

  get separatesResults(): boolean {
    return this.isSeparate;
  }

  allocate(length: number): number {
    return this.memory.allocate(length);
  }

  /** A place for a result that the very next operation consumes. */
  scratch(length: number): number {
    return this.isSeparate ? this.allocate(length) : (this.scratches[length] ??= this.allocate(length));
  }

  emit(kernel: Kernel, out: number, a = 0, b = 0, c = 0, d = 0): void {
    if (this.isImmediate) kernel(this.memory.data, out, a, b, c, d);
    else this.tape.add(kernel, out, a, b, c, d, this.subject);
  }

  /** Emits an operation whose result has a new place, and returns that. */
  compute(length: number, kernel: Kernel, a = 0, b = 0, c = 0, d = 0): number {
    const out = this.memory.allocate(length);
    this.emit(kernel, out, a, b, c, d);
    return out;
  }

  /** A place for a number that `addTerm` takes next. */
  termSlot(): number {
    return this.isImmediate ? this.termScratch : this.allocate(1);
  }

  /** Adds the number at an offset, times 1 or -1, to the log evidence. */
  addTerm(offset: number, sign: number): void {
    if (!this.isImmediate) return this.tape.addTerm(offset, sign, this.subject);
    const term = sign * this.memory.data[offset];
    if (!Number.isFinite(term)) refuseTerm(term);
    this.evidence += term;
  }

  /** Adds what a kernel gives, times 1 or -1, to the log evidence. */
  term(sign: number, kernel: Kernel, a = 0, b = 0, c = 0, d = 0): void {
    const slot = this.termSlot();
    this.emit(kernel, slot, a, b, c, d);
    this.addTerm(slot, sign);
  }

  /** Sends the operations of `action` to the given tape. */
  into<Result>(tape: Tape, action: () => Result): Result {
    const outer = this.tape;
    this.tape = tape;
    const result = action();
    this.tape = outer;
    return result;
  }

  /** A new place that holds zeros until something else is written there. */
  zeroed(length: number): number {
    return this.into(this.setup, () => this.compute(length, clearer(length)));
  }

  /** A shared place that always holds zeros: the likelihood that says nothing. */
  zeros(length: number): number {
    if (!this.zeroRuns.has(length)) this.zeroRuns.set(length, this.zeroed(length));
    return this.zeroRuns.get(length) as number;
  }

  /** A new place that holds the given numbers. */
  numbers(values: ArrayLike<number>): number {
    return this.into(this.setup, () => this.compute(values.length, (data, out) => data.set(values, out)));
  }
}

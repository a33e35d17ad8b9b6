import { ImpossibleEvidenceError, NotComputableError } from '../../errors/index.js';
import { grownInts } from '../../model/recording/graph.js';
import type { Kernel } from '../../model/storage/layout.js';

/** An error, with the node at which it arose. Only the caller knows what the user calls that node. */
export class NodeFailure {
  constructor(
    readonly node: number,
    readonly error: unknown,
  ) {}

  static at(node: number, error: unknown): NodeFailure {
    return error instanceof NodeFailure ? error : new NodeFailure(node, error);
  }
}

export function refuseTerm(term: number): never {
  if (term === -Infinity)
    throw new ImpossibleEvidenceError(
      'This is impossible: it has probability zero under the model, or one too small for its log to be a number.',
    );
  throw new NotComputableError(
    `The evidence came to ${term}. A density is infinite here, or numbers have left floating-point range.`,
  );
}

/** The fields of an operation: its result, four operands, and the node that it serves. */
export const STRIDE = 6;
const SUBJECT = 5;

/** The fields of a term of the evidence: its offset, its sign and its node. */
export const TERM_STRIDE = 3;

/** A straight-line program: kernels with the offsets of their operands, and the terms of the evidence that it gives. */
export class Tape {
  readonly kernels: Kernel[] = [];
  operations = new Int32Array(8 * STRIDE);
  terms = new Int32Array(4 * TERM_STRIDE);
  termCount = 0;

  add(kernel: Kernel, out: number, a: number, b: number, c: number, d: number, subject: number): void {
    const at = (this.kernels.push(kernel) - 1) * STRIDE;
    if (at + STRIDE > this.operations.length) this.operations = grownInts(this.operations, at + STRIDE);
    const { operations } = this;
    operations[at] = out;
    operations[at + 1] = a;
    operations[at + 2] = b;
    operations[at + 3] = c;
    operations[at + 4] = d;
    operations[at + SUBJECT] = subject;
  }

  addTerm(offset: number, sign: number, subject: number): void {
    const at = this.termCount++ * TERM_STRIDE;
    if (at + TERM_STRIDE > this.terms.length) this.terms = grownInts(this.terms, at + TERM_STRIDE);
    this.terms[at] = offset;
    this.terms[at + 1] = sign;
    this.terms[at + 2] = subject;
  }

  /** Runs every operation, and returns the sum of the terms. */
  run(data: Float64Array): number {
    const { kernels, operations } = this;
    let at = 0;
    try {
      for (let i = 0; i < kernels.length; i++, at += STRIDE) {
        const kernel = kernels[i];
        kernel(data, operations[at], operations[at + 1], operations[at + 2], operations[at + 3], operations[at + 4]);
      }
    } catch (error) {
      throw NodeFailure.at(operations[at + SUBJECT], error);
    }
    return this.sumTerms(data);
  }

  /** Compensated, so that the stopping rule sees changes far smaller than the rounding of a long sum. */
  sumTerms(data: Float64Array): number {
    const { terms } = this;
    const end = this.termCount * TERM_STRIDE;
    let sum = 0;
    let lost = 0;
    for (let at = 0; at < end; at += TERM_STRIDE) {
      const term = terms[at + 1] * data[terms[at]] - lost;
      const next = sum + term;
      lost = next - sum - term;
      sum = next;
    }
    if (!Number.isFinite(sum)) this.refuseSum(data, sum);
    return sum;
  }

  private refuseSum(data: Float64Array, sum: number): void {
    const { terms } = this;
    let at = 0;
    while (at < (this.termCount - 1) * TERM_STRIDE && Number.isFinite(data[terms[at]])) at += TERM_STRIDE;
    const term = terms[at + 1] * data[terms[at]];
    try {
      refuseTerm(Number.isFinite(term) ? sum : term);
    } catch (error) {
      throw new NodeFailure(terms[at + 2], error);
    }
  }
}

import { STRIDE, Tape } from '../../inference/planning/tape.js';
import type { Kernel } from '../../model/index.js';

/** One operation of a tape on which every result has a place of its own. */
export interface Operation {
  readonly kernel: Kernel;
  readonly out: number;
  readonly operands: readonly [number, number, number, number];
  readonly subject: number;
  /** The operations whose results it reads. */
  readonly sources: readonly Operation[];
}

/** The operation whose result holds an offset: the last to start at or before it. */
function writerOf(operations: readonly Operation[], offset: number): Operation | undefined {
  let writer: Operation | undefined;
  for (const operation of operations) {
    if (operation.out <= offset && (!writer || operation.out >= writer.out)) writer = operation;
  }
  return writer;
}

/**
 * The operations that the given results need, in order.
 * @param isConstant Whether an offset holds a constant, which no operation writes.
 */
export function slice(
  tapes: readonly Tape[],
  results: readonly number[],
  isConstant: (offset: number) => boolean,
): Operation[] {
  const all: Operation[] = [];
  const writersOf = (offsets: readonly number[]): Operation[] =>
    offsets.flatMap((offset) => (isConstant(offset) ? [] : (writerOf(all, offset) ?? [])));
  for (const { kernels, operations } of tapes) {
    kernels.forEach((kernel, i) => {
      const [out, a, b, c, d, subject] = operations.subarray(i * STRIDE, (i + 1) * STRIDE);
      all.push({ kernel, out, operands: [a, b, c, d], subject, sources: writersOf([a, b, c, d]) });
    });
  }
  const needed = new Set(writersOf(results));
  for (const operation of needed) for (const source of operation.sources) needed.add(source);
  // One without operands may lay out numbers that a table's kernel reads unnamed.
  return all.filter((operation) => needed.has(operation) || operation.operands.every((offset) => offset === 0));
}

/** The operations that read changed constants, and those that depend on them. */
export function affectedBy(
  operations: readonly Operation[],
  readsChanged: (operation: Operation) => boolean,
): Operation[] {
  const affected = new Set<Operation>();
  for (const operation of operations) {
    if (readsChanged(operation) || operation.sources.some((source) => affected.has(source))) {
      affected.add(operation);
    }
  }
  return [...affected];
}

export function toTape(operations: readonly Operation[]): Tape {
  const tape = new Tape();
  for (const { kernel, out, operands, subject } of operations) tape.add(kernel, out, ...operands, subject);
  return tape;
}

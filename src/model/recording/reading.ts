import type { Memory } from '../storage/memory.js';
import type { Port } from './signature.js';

/** Stores another reading for the port of an earlier one. If it would make another signature, it takes no storage. */
export function repeatReading({ entrance, label, layout }: Port, observed: unknown, memory: Memory): boolean {
  const { used } = memory;
  try {
    if (entrance.form.store(observed, label, memory) === layout) return true;
  } catch {
    // Recording the call finds the same fault, and says where it lies.
  }
  memory.used = used;
  return false;
}

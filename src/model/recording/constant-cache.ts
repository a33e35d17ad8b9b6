import { copyNumbers } from '../storage/layout.js';
import type { ModelGraph } from './graph.js';
import type { Signature } from './signature.js';

const MISMATCH = -1;

/** Deeper arrays are not worth remembering, and one that contains itself must not be followed. */
const MAX_DEPTH = 24;

/** Larger constants are remembered within one model only, so that the cache holds little between models. */
const MAX_KEPT_NUMBERS = 4096;

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || value instanceof Float64Array;

/** Compares a list with its flattened form, in which each list is preceded by its length. Returns where it ends. */
function matchList(list: ArrayLike<unknown>, flat: readonly number[], start: number, depth: number): number {
  const { length } = list;
  if (flat[start] !== length) return MISMATCH;
  let at = start + 1;
  if (depth === 1) {
    for (let i = 0; i < length; i++) if (list[i] !== flat[at + i]) return MISMATCH;
    return at + length;
  }
  for (let i = 0; i < length && at !== MISMATCH; i++) {
    const entry = list[i];
    at = isList(entry) ? matchList(entry, flat, at, depth - 1) : MISMATCH;
  }
  return at;
}

function flattenList(list: unknown, flat: number[], start: number, depth: number): number {
  if (!isList(list)) return MISMATCH;
  flat[start] = list.length;
  let at = start + 1;
  for (let i = 0; i < list.length && at !== MISMATCH; i++) {
    const entry = list[i];
    if (depth > 1) at = flattenList(entry, flat, at, depth - 1);
    else if (typeof entry === 'number') flat[at++] = entry;
    else at = MISMATCH;
  }
  return at;
}

function depthOf(value: unknown): number {
  let depth = 0;
  for (let entry = value; isList(entry) && depth < MAX_DEPTH; entry = entry[0]) depth++;
  return depth;
}

class Entry {
  /** How deeply the value's arrays nest: 0 for a number, and MISMATCH for an empty entry. */
  depth = MISMATCH;
  flat: number[] = [0.5];
  stored = new Float64Array(4);
  storedLength = 0;
  /** Where attaching the value led. */
  signature = undefined as unknown as Signature;
  recording = 0;
  offset = 0;

  matches(value: unknown): boolean {
    if (this.depth === 0) return value === this.flat[0];
    return this.depth > 0 && isList(value) && matchList(value, this.flat, 0, this.depth) !== MISMATCH;
  }
}

/**
 * The last two constants seen at one port. A loop gives the same matrix at every step; comparing its numbers costs
 * far less than checking and inverting it again, and still notices an array that was edited in between.
 */
export class ConstantCache {
  /** The entry that `recall` found or `remember` made. */
  found = new Entry();
  private spare = new Entry();

  /** Whether the value is known. If so, `found` says where it now lies in the graph's memory. */
  recall(value: unknown, graph: ModelGraph): boolean {
    if (!this.found.matches(value)) {
      if (!this.spare.matches(value)) return false;
      this.swap();
    }
    const entry = this.found;
    if (entry.recording === graph.recording && graph.sharesConstants) return true;
    if (entry.storedLength > MAX_KEPT_NUMBERS) return false;
    entry.recording = graph.recording;
    entry.offset = graph.memory.allocate(entry.storedLength);
    copyNumbers(entry.stored, 0, graph.memory.data, entry.offset, entry.storedLength);
    return true;
  }

  /** Notes that the value was just stored, from `offset` to the end of the graph's memory. */
  remember(value: unknown, graph: ModelGraph, offset: number, signature: Signature): void {
    this.swap();
    const entry = this.found;
    entry.signature = signature;
    entry.recording = graph.recording;
    entry.offset = offset;
    if (typeof value === 'number') {
      entry.depth = 0;
      entry.flat[0] = value;
    } else {
      const depth = depthOf(value);
      entry.depth = depth > 0 && flattenList(value, entry.flat, 0, depth) !== MISMATCH ? depth : MISMATCH;
    }
    entry.storedLength = graph.memory.used - offset;
    if (entry.depth === MISMATCH || entry.storedLength > MAX_KEPT_NUMBERS) return;
    if (entry.stored.length < entry.storedLength) entry.stored = new Float64Array(entry.storedLength);
    copyNumbers(graph.memory.data, offset, entry.stored, 0, entry.storedLength);
  }

  private swap(): void {
    const { found } = this;
    this.found = this.spare;
    this.spare = found;
  }
}

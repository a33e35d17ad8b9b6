import { Variable } from '../../model/index.js';
import type { ModelGraph } from '../../model/recording/graph.js';
import type { Recorder } from '../../model/recording/recorder.js';
import type { Routine } from '../routine.js';

/** In an outline: a value that is no object, and so passes as it is. */
export const PLAIN = -1;

/** What a step returned, if that was one object of variables and plain values. */
export interface Outline {
  readonly keys: readonly string[];
  /** For each key, the node of its variable, or `PLAIN`. */
  readonly nodes: readonly number[];
}

const isPlain = (value: unknown): boolean => typeof value !== 'object' || value === null;

function outlineOf(returned: object): Outline | undefined {
  const values = Object.values(returned);
  const isFlat = values.every((value) => value instanceof Variable || isPlain(value));
  if (returned.constructor !== Object || !isFlat) return undefined;
  return { keys: Object.keys(returned), nodes: values.map((value) => (value instanceof Variable ? value.id : PLAIN)) };
}

/** The end of all the steps that have one structure and return the same variables. */
export class Ending {
  readonly outline: Outline | undefined;
  /** How a filter solves these steps, without a lag and with one. */
  readonly routines: (Routine | undefined)[] = [undefined, undefined];
  private readonly flags: Int32Array;

  /**
   * @param graph With the returned variables marked.
   * @param next By leaf, the node of the new state.
   */
  constructor(
    graph: ModelGraph,
    returned: object,
    readonly next: readonly number[],
  ) {
    this.outline = outlineOf(returned);
    this.flags = graph.flags.slice(0, graph.count);
  }

  /** Whether a step at the same place returned what has this ending's outline. */
  outlines(returned: unknown, recorder: Recorder): boolean {
    if (!this.outline || (returned as object | null | undefined)?.constructor !== Object) return false;
    const { keys, nodes } = this.outline;
    const fields = returned as Record<string, unknown>;
    let i = 0;
    for (const key in fields) {
      if (i === keys.length || key !== keys[i]) return false;
      const value = fields[key];
      const node = nodes[i++];
      const isSame = node === PLAIN ? isPlain(value) : value instanceof Variable && value.id === node;
      if (!isSame || (node !== PLAIN && (value as Variable).owner !== recorder)) return false;
    }
    return i === keys.length;
  }

  /** Whether a step at the same place, with its variables marked, ends in this way. */
  fits({ flags }: ModelGraph, next: readonly Variable[]): boolean {
    for (let node = 0; node < this.flags.length; node++) if (flags[node] !== this.flags[node]) return false;
    for (let leaf = 0; leaf < next.length; leaf++) if (next[leaf].id !== this.next[leaf]) return false;
    return true;
  }

  /** Marks the returned variables. */
  mark(graph: ModelGraph): void {
    graph.flags.set(this.flags);
  }
}

import { grownInts } from '../../../model/recording/graph.js';

/** Lists of integers, end to end. List i runs from `starts[i]` to `starts[i + 1]`. */
export class Lists {
  readonly starts: Int32Array;
  /** Read this anew after each `push`, which may replace it. */
  entries: Int32Array<ArrayBuffer>;
  count = 0;
  /** The number of entries. */
  length = 0;

  /** @param most The most lists that there will be. */
  constructor(most: number) {
    this.starts = new Int32Array(most + 1);
    this.entries = new Int32Array(4 * most);
  }

  push(entry: number): void {
    if (this.length === this.entries.length) this.entries = grownInts(this.entries, 1);
    this.entries[this.length++] = entry;
  }

  /** Ends a list, of the entries pushed since the last. */
  close(): void {
    this.starts[++this.count] = this.length;
  }

  lengthOf(list: number): number {
    return this.starts[list + 1] - this.starts[list];
  }
}

/** Shorter columns are always fresh: they are cheap, and a cached plan may keep them. */
const SHORTEST_REUSED = 2 ** 15;

const NO_ITEMS = new Int32Array(0);

/**
 * Hands out zeroed columns for planning on one graph. Long ones are reused by the next graph, since clearing memory
 * costs far less than faulting in new pages, and makes no work for the garbage collector.
 */
export class Columns {
  private readonly buffers: ArrayBuffer[] = [];
  private taken = 0;
  private spareList: unknown[] = [];
  private isListTaken = false;

  ints(length: number): Int32Array {
    return length < SHORTEST_REUSED ? new Int32Array(length) : new Int32Array(this.take(4 * length), 0, length);
  }

  bytes(length: number): Uint8Array {
    return length < SHORTEST_REUSED ? new Uint8Array(length) : new Uint8Array(this.take(length), 0, length);
  }

  /** An array whose entries read as `undefined`. Whether they are holes, which `every` and its like skip, varies. */
  list<Item>(length: number): (Item | undefined)[] {
    if (length < SHORTEST_REUSED || this.isListTaken) return new Array<Item>(length);
    this.isListTaken = true;
    if (this.spareList.length < length) this.spareList = new Array<unknown>(length);
    this.spareList.length = length;
    return this.spareList as Item[];
  }

  /** Takes back all the long columns. */
  reclaim(): void {
    if (this.isListTaken) this.spareList.fill(undefined);
    this.isListTaken = false;
    this.taken = 0;
  }

  private take(byteLength: number): ArrayBuffer {
    const spare = this.buffers.at(this.taken++);
    if (!spare || spare.byteLength < byteLength) return (this.buffers[this.taken - 1] = new ArrayBuffer(byteLength));
    new Uint8Array(spare, 0, byteLength).fill(0);
    return spare;
  }
}

/** A list of nodes or offsets, which makes no garbage as it grows long. */
export class IntList {
  length = 0;
  private items: Int32Array = NO_ITEMS;

  constructor(private readonly columns: Columns) {}

  push(item: number): void {
    if (this.length === this.items.length) {
      const grown = this.columns.ints(Math.max(4, 8 * this.length));
      grown.set(this.items);
      this.items = grown;
    }
    this.items[this.length++] = item;
  }

  at(index: number): number {
    return this.items[index];
  }

  /** The items so far. */
  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

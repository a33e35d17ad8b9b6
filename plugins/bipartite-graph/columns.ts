/** A column of 32-bit integers that grows on demand, and reads 0 where nothing was written. */
export class IntColumn {
  private values = new Int32Array(16);

  get(row: number): number {
    return row < this.values.length ? this.values[row] : 0;
  }

  set(row: number, value: number): void {
    if (row >= this.values.length) {
      const larger = new Int32Array(2 * row);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[row] = value;
  }
}

/** The connections at the nodes of one side, as linked lists. Links hold id + 1, so that 0 ends a list. */
export class Incidence {
  /** The node at this side of each connection. */
  readonly nodes = new IntColumn();
  private readonly latest = new IntColumn();
  private readonly previous = new IntColumn();
  private linked = 0;

  /** Links are made by the first query that needs them, so a graph that is only built pays for none. */
  connectionsAt(node: number, connectionCount: number): number[] {
    for (; this.linked < connectionCount; this.linked++) {
      const owner = this.nodes.get(this.linked);
      this.previous.set(this.linked, this.latest.get(owner));
      this.latest.set(owner, this.linked + 1);
    }
    const ids: number[] = [];
    for (let link = this.latest.get(node); link !== 0; link = this.previous.get(link - 1)) ids.push(link - 1);
    return ids.reverse();
  }
}

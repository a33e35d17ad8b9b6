import { InvalidInputError, LimitExceededError } from '../errors/index.js';

/** The most signals, and the most dependencies, that one table holds. */
const TABLE_LIMIT = 50_000_000;

/** Ends a list of edges. Edges count from 1, so that fresh memory holds empty lists. */
export const NO_EDGE = 0;

// The flags of a row.
const HAS_VALUE = 1;
/** A dependency has changed since the row was last computed. */
const HAS_NEWS = 2;
/** The row is due even without news. */
const INVALIDATED = 4;
/** The row keeps its value whatever its dependencies do. */
const PINNED = 8;
/** Neither the row nor anything upstream of it is pending, so a request need not look there. */
export const SETTLED = 16;
/** The row is on the stack of the running sweep. */
export const OPEN = 32;
/** The running sweep found the row not pending, and may still compute it if a cycle feeds it. */
export const PASSED = 64;

// The flags of an edge.
const WEAK = 1;
const CHANGED = 2;

function resized<Column extends Uint8Array | Int32Array>(column: Column, length: number): Column {
  const larger = new (column.constructor as new (length: number) => Column)(length);
  larger.set(column);
  return larger;
}

function checkLimit(count: number, what: string): void {
  if (count <= TABLE_LIMIT) return;
  throw new LimitExceededError(`This needs ${count} ${what}, but the limit is ${TABLE_LIMIT}. Use a smaller graph.`);
}

/**
 * The readiness of signals, without their values. A signal is a row, and a dependency is an edge that lies in two
 * linked lists: its target's dependencies and its source's listeners. Counters make a notification O(1).
 * Rows are not checked here.
 */
export class SignalTable {
  rowCount = 0;
  edgeCount = 0;
  /** Set by a sweep, which relies on nothing else changing the table. */
  sweeping = false;

  flags = new Uint8Array(0);
  firstDependency = new Int32Array(0);
  private lastDependency = new Int32Array(0);
  private firstListener = new Int32Array(0);
  private valuelessDependencies = new Int32Array(0);
  private unchangedStrongDependencies = new Int32Array(0);

  source = new Int32Array(1);
  nextDependency = new Int32Array(1);
  private target = new Int32Array(1);
  private nextListener = new Int32Array(1);
  private edgeFlags = new Uint8Array(1);

  /** Makes room for more rows and edges, or refuses if they would pass the limit. */
  reserve(moreRows: number, moreEdges: number): void {
    const rows = this.rowCount + moreRows;
    const edges = this.edgeCount + moreEdges;
    checkLimit(rows, 'signals');
    checkLimit(edges, 'dependencies');
    if (rows > this.flags.length) this.resizeRows(Math.min(Math.max(rows, 2 * this.rowCount), TABLE_LIMIT));
    if (edges >= this.source.length) this.resizeEdges(Math.min(Math.max(edges, 2 * this.edgeCount), TABLE_LIMIT) + 1);
  }

  /** Adds rows without values or dependencies, and returns the first. */
  addRows(count: number): number {
    this.checkIdle();
    if (this.rowCount + count > this.flags.length) this.reserve(count, 0);
    this.rowCount += count;
    return this.rowCount - count;
  }

  /** Appends a dependency to a row. One that has a value already counts as changed. */
  addDependency(row: number, dependency: number, weak: boolean): void {
    this.checkIdle();
    if (this.edgeCount + 1 >= this.source.length) this.reserve(0, 1);
    const edge = ++this.edgeCount;
    this.source[edge] = dependency;
    this.target[edge] = row;
    if (this.firstDependency[row] === NO_EDGE) this.firstDependency[row] = edge;
    else this.nextDependency[this.lastDependency[row]] = edge;
    this.lastDependency[row] = edge;
    this.nextListener[edge] = this.firstListener[dependency];
    this.firstListener[dependency] = edge;

    this.edgeFlags[edge] = weak ? WEAK : 0;
    if (this.hasValue(dependency)) {
      this.edgeFlags[edge] |= CHANGED;
      this.flags[row] |= HAS_NEWS;
    } else {
      this.valuelessDependencies[row]++;
      if (!weak) this.unchangedStrongDependencies[row]++;
    }
    if (this.flags[row] & SETTLED) this.unsettle([row]);
  }

  hasValue(row: number): boolean {
    return (this.flags[row] & HAS_VALUE) !== 0;
  }

  isPinned(row: number): boolean {
    return (this.flags[row] & PINNED) !== 0;
  }

  isPending(row: number): boolean {
    const flags = this.flags[row];
    if (flags & PINNED || this.valuelessDependencies[row] > 0) return false;
    return (flags & INVALIDATED) !== 0 || ((flags & HAS_NEWS) !== 0 && this.unchangedStrongDependencies[row] === 0);
  }

  /** The rows that a row depends on, in the order of adding. */
  dependencies(row: number): number[] {
    const rows: number[] = [];
    for (let edge = this.firstDependency[row]; edge !== NO_EDGE; edge = this.nextDependency[edge]) {
      rows.push(this.source[edge]);
    }
    return rows;
  }

  /** The rows that depend on a row, in the order of adding. */
  listeners(row: number): number[] {
    const rows: number[] = [];
    for (let edge = this.firstListener[row]; edge !== NO_EDGE; edge = this.nextListener[edge]) {
      rows.push(this.target[edge]);
    }
    return rows.reverse();
  }

  /** Records that a row has a new value, which is up to date with its dependencies. */
  markChanged(row: number): void {
    this.markStarted(row);
    this.consumeNews(row);
  }

  /** Records that a row has a provisional value: its listeners can use it, and it is as pending as before. */
  markStarted(row: number): void {
    this.checkIdle();
    const reached: number[] = [];
    this.notifyListeners(row, reached);
    if (reached.length > 0) this.unsettlePending(reached);
  }

  /** Makes a row pending as soon as all its dependencies, if it has any, have values. */
  invalidate(row: number): void {
    this.checkIdle();
    this.flags[row] |= INVALIDATED;
    if (this.flags[row] & SETTLED) this.unsettle([row]);
  }

  /** Cuts a row off from its dependencies. */
  pin(row: number): void {
    this.checkIdle();
    this.flags[row] |= PINNED | SETTLED;
  }

  /** Lets a pinned row follow its dependencies again, and forgets its value and all that were derived from it. */
  unpin(row: number): void {
    this.checkIdle();
    const { flags } = this;
    flags[row] &= ~PINNED;
    this.unsettle([row]);
    const stale = [row];
    for (let next = stale.pop(); next !== undefined; next = stale.pop()) {
      if (!this.hasValue(next) || this.isPinned(next)) continue;
      flags[next] = (flags[next] & ~HAS_VALUE) | INVALIDATED;
      for (const listener of this.listeners(next)) {
        this.valuelessDependencies[listener]++;
        stale.push(listener);
      }
    }
  }

  /** Tells the listeners of a row that it has changed, and appends the settled ones to `reached`. */
  notifyListeners(row: number, reached: number[]): void {
    const { flags, edgeFlags } = this;
    const isFirstValue = !this.hasValue(row);
    flags[row] |= HAS_VALUE;
    for (let edge = this.firstListener[row]; edge !== NO_EDGE; edge = this.nextListener[edge]) {
      const listener = this.target[edge];
      if (isFirstValue) this.valuelessDependencies[listener]--;
      if (!(edgeFlags[edge] & (WEAK | CHANGED))) this.unchangedStrongDependencies[listener]--;
      edgeFlags[edge] |= CHANGED;
      flags[listener] |= HAS_NEWS;
      if (flags[listener] & SETTLED) reached.push(listener);
    }
  }

  /** Forgets the changes of a row's dependencies, which its value now reflects. */
  consumeNews(row: number): void {
    const { edgeFlags } = this;
    let strong = 0;
    for (let edge = this.firstDependency[row]; edge !== NO_EDGE; edge = this.nextDependency[edge]) {
      edgeFlags[edge] &= ~CHANGED;
      if (!(edgeFlags[edge] & WEAK)) strong++;
    }
    this.unchangedStrongDependencies[row] = strong;
    this.flags[row] &= ~(HAS_NEWS | INVALIDATED);
  }

  /** Unsettles those of the rows that are pending. */
  unsettlePending(rows: readonly number[]): void {
    this.unsettle(rows.filter((row) => this.isPending(row)));
  }

  /** Unsettles the rows, which it consumes, and all downstream. Beyond an unsettled row, all is unsettled already. */
  unsettle(rows: number[]): void {
    const { flags } = this;
    for (let row = rows.pop(); row !== undefined; row = rows.pop()) {
      if (!(flags[row] & SETTLED) || flags[row] & PINNED) continue;
      flags[row] &= ~SETTLED;
      for (let edge = this.firstListener[row]; edge !== NO_EDGE; edge = this.nextListener[edge]) {
        rows.push(this.target[edge]);
      }
    }
  }

  checkIdle(): void {
    if (!this.sweeping) return;
    throw new InvalidInputError(
      'Signals cannot be changed or updated from inside a computation. Return the new value, and make other changes after the update.',
    );
  }

  private resizeRows(length: number): void {
    this.flags = resized(this.flags, length);
    this.firstDependency = resized(this.firstDependency, length);
    this.lastDependency = resized(this.lastDependency, length);
    this.firstListener = resized(this.firstListener, length);
    this.valuelessDependencies = resized(this.valuelessDependencies, length);
    this.unchangedStrongDependencies = resized(this.unchangedStrongDependencies, length);
  }

  private resizeEdges(length: number): void {
    this.source = resized(this.source, length);
    this.nextDependency = resized(this.nextDependency, length);
    this.target = resized(this.target, length);
    this.nextListener = resized(this.nextListener, length);
    this.edgeFlags = resized(this.edgeFlags, length);
  }
}

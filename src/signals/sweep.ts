import { NO_EDGE, OPEN, PASSED, SETTLED, type SignalTable } from './table.js';

/** One depth-first pass over the unsettled rows upstream of some targets. */
class Sweep {
  computations = 0;
  /** The path from the current target, and the next dependency to look at for each row on it. */
  private readonly path: number[] = [];
  private readonly cursors: number[] = [];
  private readonly passed: number[] = [];
  /** Rows that had news after they were settled, which takes a cycle or a pin. */
  private readonly reached: number[] = [];
  private revisited = 0;

  constructor(
    private readonly table: SignalTable,
    private readonly compute: (row: number) => void,
  ) {}

  settle(target: number): void {
    const { path, cursors } = this;
    const { flags, source, nextDependency } = this.table;
    if (!(flags[target] & SETTLED)) this.open(target);
    while (path.length > 0) {
      let edge = cursors[cursors.length - 1];
      while (edge !== NO_EDGE && flags[source[edge]] & (SETTLED | OPEN)) edge = nextDependency[edge];
      if (edge === NO_EDGE) {
        this.close(path[path.length - 1]);
      } else {
        cursors[cursors.length - 1] = nextDependency[edge];
        this.open(source[edge]);
      }
    }
  }

  /** Leaves every row that is still due reachable by the next sweep, also after a computation has thrown. */
  finish(): void {
    const { table } = this;
    for (const row of this.passed) table.flags[row] &= ~PASSED;
    for (const row of this.path) {
      table.flags[row] &= ~OPEN;
      table.unsettle(table.listeners(row));
    }
    table.unsettlePending(this.reached);
  }

  private open(row: number): void {
    this.table.flags[row] |= OPEN;
    this.path.push(row);
    this.cursors.push(this.table.firstDependency[row]);
  }

  private close(row: number): void {
    const { flags } = this.table;
    if (this.table.isPending(row)) {
      this.run(row);
    } else {
      flags[row] |= PASSED;
      this.passed.push(row);
    }
    flags[row] = (flags[row] & ~OPEN) | SETTLED;
    this.path.pop();
    this.cursors.pop();
    this.catchUp();
  }

  /** On a cycle, a row is closed before one of its dependencies. If it was passed over, its turn comes now. */
  private catchUp(): void {
    const { table, reached } = this;
    while (this.revisited < reached.length) {
      const row = reached[this.revisited++];
      if (!(table.flags[row] & PASSED) || !table.isPending(row)) continue;
      table.flags[row] &= ~PASSED;
      this.run(row);
    }
  }

  private run(row: number): void {
    this.compute(row);
    this.computations++;
    this.table.consumeNews(row);
    this.table.notifyListeners(row, this.reached);
  }
}

/**
 * Calls `compute` for the rows that the targets need and that are or become pending, dependencies first, and returns
 * how many. No row is computed twice, so a cycle goes round once for each sweep.
 */
export function sweep(table: SignalTable, targets: readonly number[], compute: (row: number) => void): number {
  table.checkIdle();
  const pass = new Sweep(table, compute);
  table.sweeping = true;
  try {
    for (const target of targets) pass.settle(target);
  } finally {
    table.sweeping = false;
    pass.finish();
  }
  return pass.computations;
}

/** The rows among and upstream of the targets that are pending now. */
export function pendingUpstream(table: SignalTable, targets: readonly number[]): number[] {
  const isUnsettled = (row: number): boolean => !(table.flags[row] & SETTLED);
  const found = new Set(targets.filter(isUnsettled));
  // A set's iterator also visits what is added on the way.
  for (const row of found) {
    for (const dependency of table.dependencies(row)) if (isUnsettled(dependency)) found.add(dependency);
  }
  return [...found].filter((row) => table.isPending(row));
}

/** Why a row has no value after a sweep: a cycle of rows that wait for each other, or one row that nothing feeds. */
export function findBlockage(table: SignalTable, row: number): { rows: number[]; isCycle: boolean } {
  const path = new Set<number>();
  let current = row;
  while (!path.has(current)) {
    path.add(current);
    const awaited = table.dependencies(current).find((dependency) => !table.hasValue(dependency));
    if (awaited === undefined) return { rows: [current], isCycle: false };
    current = awaited;
  }
  const rows = [...path];
  return { rows: rows.slice(rows.indexOf(current)), isCycle: true };
}

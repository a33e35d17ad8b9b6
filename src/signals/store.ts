import type { Observable } from 'rxjs';
import { InvalidInputError } from '../errors/index.js';
import { sweep } from './sweep.js';
import { SignalTable } from './table.js';
import { Watchers } from './watchers.js';

/** Keeps each value as it is given. */
class ArrayStorage<Value> {
  private readonly values: (Value | undefined)[] = [];

  get(row: number): Value {
    return this.values[row] as Value;
  }

  set(row: number, value: Value): void {
    // Writing far past the end would turn the array into a dictionary.
    while (this.values.length < row) this.values.push(undefined);
    this.values[row] = value;
  }
}

/** Joins the readiness of rows to their values and their subscribers. */
export class SignalStore<Value> {
  readonly table = new SignalTable();
  private readonly storage = new ArrayStorage<Value>();
  private readonly watchers = new Watchers(this.table, (row) => this.storage.get(row));

  /** @param describe Names a row in an error, as in "signal 3". */
  constructor(readonly describe: (row: number) => string) {}

  read(row: number): Value | undefined {
    return this.table.hasValue(row) ? this.storage.get(row) : undefined;
  }

  /** What the storage holds for a row that has a value, or has just been computed. */
  stored(row: number): Value {
    return this.storage.get(row);
  }

  /** The values of a pending row's dependencies. */
  inputs(row: number): Value[] {
    return this.table.dependencies(row).map((dependency) => this.storage.get(dependency));
  }

  /** Stores a value and tells nobody: what a computation does with its result. */
  write(row: number, value: Value): void {
    if (value === undefined) {
      throw new InvalidInputError(`The new value of ${this.describe(row)} is undefined. Give or return a value.`);
    }
    this.storage.set(row, value);
  }

  /** Gives rows a value from outside. Pinned rows keep it until they are unpinned. */
  assign(rows: readonly number[], value: Value, pin: boolean): void {
    this.table.checkIdle();
    for (const row of rows) this.write(row, value);
    if (pin) for (const row of rows) this.table.pin(row);
    this.markChanged(rows);
  }

  /** Records that the storage has new values for some rows, given in dependency order. */
  markChanged(rows: Iterable<number>): void {
    for (const row of rows) {
      this.table.markChanged(row);
      this.watchers.announce(row);
    }
    this.watchers.deliver();
  }

  /** Gives rows provisional values, which leave them as pending as they were. */
  start(rows: readonly number[], valueOf: (row: number) => Value): void {
    this.table.checkIdle();
    for (const row of rows) this.write(row, valueOf(row));
    for (const row of rows) {
      this.table.markStarted(row);
      this.watchers.announce(row);
    }
    this.watchers.deliver();
  }

  /** Runs one sweep, in which `compute` must put the row's value into the storage. Returns the number computed. */
  update(targets: readonly number[], compute: (row: number) => void): number {
    try {
      return sweep(this.table, targets, (row) => {
        compute(row);
        this.watchers.announce(row);
      });
    } finally {
      this.watchers.deliver();
    }
  }

  watch(row: number): Observable<Value> {
    return this.watchers.watch(row);
  }
}

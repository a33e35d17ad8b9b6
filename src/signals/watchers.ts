import { Observable, type Subscriber } from 'rxjs';
import type { SignalTable } from './table.js';

/** The subscribers to rows. Values are held back until `deliver`, when a subscriber may safely change signals. */
export class Watchers<Value> {
  private readonly byRow = new Map<number, Set<Subscriber<Value>>>();
  private readonly queue: [Subscriber<Value>, Value][] = [];
  private delivering = false;

  constructor(
    private readonly table: SignalTable,
    private readonly read: (row: number) => Value,
  ) {}

  /** Emits a row's present value, if any, and each later one. */
  watch(row: number): Observable<Value> {
    return new Observable((subscriber) => {
      const subscribers = this.byRow.get(row) ?? new Set();
      this.byRow.set(row, subscribers.add(subscriber));
      subscriber.add(() => {
        subscribers.delete(subscriber);
        if (subscribers.size === 0) this.byRow.delete(row);
      });
      if (this.table.hasValue(row)) this.queue.push([subscriber, this.read(row)]);
      this.deliver();
    });
  }

  /** Queues a row's new value for its subscribers. */
  announce(row: number): void {
    const subscribers = this.byRow.size > 0 && this.byRow.get(row);
    if (!subscribers) return;
    const value = this.read(row);
    for (const subscriber of subscribers) this.queue.push([subscriber, value]);
  }

  /** Empties the queue. What a subscriber causes joins its end, so everybody sees values in order. */
  deliver(): void {
    if (this.delivering || this.table.sweeping || this.queue.length === 0) return;
    this.delivering = true;
    try {
      while (this.queue.length > 0) {
        for (const [subscriber, value] of this.queue.splice(0)) subscriber.next(value);
      }
    } finally {
      this.delivering = false;
    }
  }
}

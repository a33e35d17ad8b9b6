import { expect } from 'chai';
import { Actor, InvalidInputError, LambdaActor, LoggingActor, StoringActor } from 'marginalia';
import {
  asyncScheduler,
  concat,
  concatMap,
  finalize,
  last,
  map,
  mergeMap,
  of,
  range,
  reduce,
  scan,
  scheduled,
  Subject,
  throwError,
  type Observable,
} from 'rxjs';

/** The lines that a logging actor writes for a whole stream. */
function logOf(source: Observable<unknown>): Promise<string[]> {
  const lines: string[] = [];
  const actor = new LoggingActor({ write: (line) => lines.push(line) });
  return new Promise((resolve) => source.pipe(finalize(() => resolve(lines))).subscribe(actor));
}
const completedLog = (...values: unknown[]) => [
  ...values.map((value) => `[LogActor] Data: ${value}`),
  '[LogActor] Completed',
];
const failing = concat(
  of(1),
  throwError(() => new Error('broken')),
);

describe('actors', () => {
  it('can be subclassed, with state of their own', () => {
    class Total extends Actor<number> {
      sum = 0;
      next(value: number) {
        this.sum += value;
      }
    }
    const total = new Total();
    of(1, 2, 3)
      .pipe(map((x) => x * x))
      .subscribe(total);
    expect(total.sum).to.equal(14);
    expect(() => total.error(new Error('unhandled'))).to.throw('unhandled');
  });

  it('hand each event to a function', () => {
    const events: unknown[] = [];
    const actor = new LambdaActor({
      next: (value) => events.push(value),
      error: (error) => events.push(String(error)),
      complete: () => events.push('done'),
    });
    of(5).subscribe(actor);
    failing.subscribe(actor);
    expect(events).to.eql([5, 'done', 1, 'Error: broken']);
    expect(() => new LambdaActor({}).error(new Error('unhandled'))).to.throw('unhandled');
  });

  it('store values and the ending', () => {
    const [good, bad] = [new StoringActor(), new StoringActor()];
    of(1, 2).subscribe(good);
    failing.subscribe(bad);
    expect([good.values, good.status, good.failure]).to.eql([[1, 2], 'completed', undefined]);
    expect([bad.values, bad.status, String(bad.failure)]).to.eql([[1], 'failed', 'Error: broken']);
  });

  it('share a subject until they unsubscribe', () => {
    const subject = new Subject<number>();
    const [early, late] = [new StoringActor<number>(), new StoringActor<number>()];
    const subscription = subject.subscribe(early);
    subject.subscribe(late);
    subject.next(1);
    subscription.unsubscribe();
    subject.next(2);
    expect([early.values, early.status, late.values]).to.eql([[1], 'open', [1, 2]]);
  });

  it('log under a name', () => {
    const lines: string[] = [];
    failing.subscribe(new LoggingActor({ name: 'gauge', write: (line) => lines.push(line) }));
    expect(lines).to.eql(['[gauge] Data: 1', '[gauge] Error: broken']);
  });

  it('refuse bad options', () => {
    expect(() => new LambdaActor({ onNext() {} } as never)).to.throw(InvalidInputError, 'onNext');
    expect(() => new LambdaActor({ next: 1 as never })).to.throw(InvalidInputError, 'a function');
    expect(() => new LoggingActor({ write: 'file' as never })).to.throw(InvalidInputError, 'a function');
  });
});

describe('actors behind RxJS operators', () => {
  const add = (total: number, value: number) => total + value;
  const append = (list: number[], value: number) => [...list, value];

  it('see one result of reduce, with or without a seed', async () => {
    expect(await logOf(range(1, 42).pipe(reduce(add)))).to.eql(completedLog(903));
    expect(await logOf(range(1, 10).pipe(reduce(append, [])))).to.eql(completedLog('[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]'));
  });

  it('see every step of scan, whose last is the result of reduce', async () => {
    expect(await logOf(range(1, 3).pipe(scan(add)))).to.eql(completedLog(1, 3, 6));
    expect(await logOf(range(1, 3).pipe(scan(append, [])))).to.eql(completedLog('[1]', '[1, 2]', '[1, 2, 3]'));
    expect(await logOf(range(1, 42).pipe(scan(add), last()))).to.eql(completedLog(903));
  });

  it('see the asynchronous inner streams of concatMap one after another', async () => {
    const inner = () => scheduled([1, 2, 3], asyncScheduler);
    for (const operator of [concatMap(inner), mergeMap(inner, 1)]) {
      expect(await logOf(of(0, 0).pipe(operator))).to.eql(completedLog(1, 2, 3, 1, 2, 3));
    }
  });
});

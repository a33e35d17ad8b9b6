import { expect } from 'chai';
import { createFilter, inferOnline, InvalidInputError, StoredFormatError, type FilterResult } from 'marginalia';
import { from, groupBy, map, mergeMap, Observable, range, Subject, take, tap } from 'rxjs';
import { river, type Reading } from './models.js';

function evidenceOf(flows: Reading[]): number[] {
  const filter = createFilter(river);
  return flows.map((flow) => filter.update(flow).logEvidence);
}

/** Subscribes, and lists the evidence of each result and then how the stream ended. */
function watch(results: Observable<{ logEvidence: number }>): unknown[] {
  const seen: unknown[] = [];
  results.subscribe({
    next: ({ logEvidence }) => seen.push(logEvidence),
    error: (error) => seen.push(error.name),
    complete: () => seen.push('complete'),
  });
  return seen;
}

describe('inferOnline', () => {
  it('gives each subscription its own state', () => {
    const flows = new Subject<Reading>();
    const results = flows.pipe(inferOnline(river));
    const early = watch(results);
    flows.next(900);
    const late = watch(results);
    flows.next(1100);
    flows.complete();
    expect(early).to.deep.equal([...evidenceOf([900, 1100]), 'complete']);
    expect(late).to.deep.equal([...evidenceOf([1100]), 'complete']);
  });

  it('ends at a bad event, or reports and skips it', () => {
    const flows = from([900, Infinity, 1100]);
    expect(watch(flows.pipe(inferOnline(river)))).to.deep.equal([...evidenceOf([900]), 'InvalidInputError']);
    const reports: unknown[] = [];
    const onError = (error: unknown, flow: Reading) => reports.push(error instanceof InvalidInputError, flow);
    expect(watch(flows.pipe(inferOnline(river, { onError })))).to.deep.equal([...evidenceOf([900, 1100]), 'complete']);
    expect(reports).to.deep.equal([true, Infinity]);
    const giveUp = () => {
      throw new RangeError('enough');
    };
    expect(watch(flows.pipe(inferOnline(river, { onError: giveUp })))).to.deep.equal([
      ...evidenceOf([900]),
      'RangeError',
    ]);
  });

  it('handles in order what a subscriber pushes', () => {
    const flows = new Subject<Reading>();
    const push = ({ count }: { count: number }) => {
      if (count > 1) return;
      flows.next(1000);
      flows.next(1100);
      flows.complete();
    };
    const seen = watch(flows.pipe(inferOnline(river), tap(push)));
    flows.next(900);
    expect(seen).to.deep.equal([...evidenceOf([900, 1000, 1100]), 'complete']);
  });

  it('does not recurse when each result pushes the next event', () => {
    const flows = new Subject<Reading>();
    let last = 0;
    flows.pipe(inferOnline(river)).subscribe(({ count }) => {
      last = count;
      if (count < 20_000) flows.next(1000);
    });
    flows.next(1000);
    expect(last).to.equal(20_000);
  });

  it('lets go of its source when unsubscribed, even a synchronous one', () => {
    const flows = new Subject<Reading>();
    flows.pipe(inferOnline(river)).subscribe().unsubscribe();
    expect(flows.observed).to.equal(false);
    let produced = 0;
    range(0, 1000)
      .pipe(
        tap(() => produced++),
        inferOnline(river),
        take(3),
      )
      .subscribe();
    expect(produced).to.equal(3);
  });

  it('serves many keys from snapshots', () => {
    const stored = new Map<string, string>();
    const serve = (events: [string, number][]) =>
      from(events).pipe(
        groupBy(([key]) => key),
        mergeMap((group) =>
          group.pipe(
            map(([, flow]) => flow),
            inferOnline(river, { snapshot: stored.get(group.key) }),
            tap((result: FilterResult<unknown, unknown>) => stored.set(group.key, JSON.stringify(result.snapshot()))),
          ),
        ),
      );
    watch(
      serve([
        ['a', 900],
        ['b', 500],
      ]),
    );
    expect(
      watch(
        serve([
          ['b', 600],
          ['a', 950],
        ]),
      ),
    ).to.deep.equal([evidenceOf([500, 600])[1], evidenceOf([900, 950])[1], 'complete']);
  });

  it('checks its options at once', () => {
    expect(() => inferOnline(river, { onError: 'skip' as never })).to.throw(InvalidInputError, 'onError');
    expect(() => inferOnline(river, { snapshot: '{}' })).to.throw(StoredFormatError);
  });
});

import { defer, map, type OperatorFunction } from 'rxjs';
import type { SolverOptions } from '../inference/options.js';
import { createFilter, type FilterResult } from './filter.js';
import type { OnlineModel } from './online-model.js';

/**
 * An RxJS operator that gives a result for each event. Each subscription has its own state.
 * @group Streams
 */
export function inferOnline<State, Event, Returned>(
  model: OnlineModel<State, Event, Returned>,
  options: SolverOptions = {},
): OperatorFunction<Event, FilterResult<Returned>> {
  return (events) =>
    defer(() => {
      const filter = createFilter(model, options);
      return events.pipe(map((event) => filter.update(event)));
    });
}

import { Factor, Model, type ModelBuilder } from '../model/index.js';
import { mapReturned } from '../model/returned.js';
import { checkOnlineModel, listEvents, type OnlineModel, type UntypedModel } from './online-model.js';

/**
 * For each name that a step returns, its values at all the steps.
 * @group Streams
 */
export type Unrolled<Returned> = { -readonly [Name in keyof Returned]: Returned[Name][] };

function recordAll(model: UntypedModel, m: ModelBuilder, events: readonly unknown[]): unknown {
  const { shape } = model;
  const columns = new Map(shape.names.map((name) => [name, new Array<unknown>(events.length)]));
  let leaves: readonly unknown[] = shape.initial.map((prior) => m.latent(prior));
  for (let t = 0; t < events.length; t++) {
    const returned = mapReturned(model.step(m, shape.assemble(leaves), events[t]), (leaf) =>
      leaf instanceof Factor ? m.latent(leaf) : leaf,
    );
    leaves = shape.leavesOf(returned);
    for (const [name, value] of Object.entries(returned as object)) {
      if (!columns.has(name)) columns.set(name, new Array<unknown>(events.length));
      (columns.get(name) as unknown[])[t] = value;
    }
  }
  return Object.fromEntries(columns);
}

/**
 * The model of a whole series of events, for {@link infer}. `posteriors.name[t]` is given all the events.
 *
 * @example
 * ```ts
 * infer(unroll(river), flow).posteriors.level[27].mean();
 * ```
 * @group Streams
 */
export function unroll<State, Event, Returned>(
  model: OnlineModel<State, Event, Returned>,
): Model<Iterable<Event>, Unrolled<Returned>> {
  const checked = checkOnlineModel(model, 'unroll');
  return new Model(
    (m, events) => recordAll(checked, m, listEvents(events, 'The data of an unrolled model')) as Unrolled<Returned>,
  );
}

import { refuseValue } from '../errors/index.js';
import { Map } from './map.js';

/**
 * A map, or a plain function that stands for one.
 * @group Maps
 */
export type MapLike<In = unknown, Out = unknown> = Map<In, Out> | ((x: In) => Out);

/**
 * The map that a value stands for: a map is itself, and a function is wrapped by {@link Map.from}.
 * @group Maps
 */
export function asMap<In = number, Out = number>(value: MapLike<In, Out>): Map<In, Out> {
  if (value instanceof Map) return value;
  return typeof value === 'function' ? Map.from(value) : refuseValue('A map', 'a Map or a function', value);
}

/**
 * Any map or function, whatever its points.
 * @group Maps
 */
export type AnyMap<Out = unknown> = Map<unknown, Out> | ((x: never) => Out);

/** At least one map, from what a user gave to `owner`. */
export function toMaps(values: readonly AnyMap[], owner: string): readonly Map[] {
  if (values.length === 0) refuseValue(`The arguments of ${owner}`, 'one or more maps', values);
  return Object.freeze(values.map((value) => asMap(value as Map)));
}

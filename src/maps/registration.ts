import { ExtensionPoint, typeDecorator, type RegistrationDecorator } from '../registry/index.js';
import type { Map } from './map.js';

/**
 * The classes of maps, for `registry.types(mapTypes)`.
 * @group Maps
 */
export const mapTypes = new ExtensionPoint<Map>('map');

/**
 * Marks a subclass of {@link Map}, so that a plugin can provide it under a name.
 * @group Maps
 */
export function registerMap(name: string): RegistrationDecorator<Map> {
  return typeDecorator(mapTypes, name);
}

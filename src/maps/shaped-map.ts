import { Map } from './map.js';
import type { PointShape } from './points.js';

/**
 * A map that is given the shapes of its argument and value when it is built. Most concrete maps extend it.
 * @group Maps
 */
export abstract class ShapedMap<In = unknown, Out = unknown> extends Map<In, Out> {
  readonly #input: PointShape;
  readonly #output: PointShape;

  /** Each shape is `[]` for numbers, or `[n]` for vectors of length n. */
  constructor(input: PointShape, output: PointShape = input) {
    super();
    this.#input = Object.freeze([...input]);
    this.#output = Object.freeze([...output]);
  }

  /** The shape of the argument. */
  override inputShape(): PointShape {
    return this.#input;
  }

  /** The shape of the value. */
  override outputShape(): PointShape {
    return this.#output;
  }
}

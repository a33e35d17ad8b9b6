import { Composite } from '../composite/index.js';
import { NotComputableError } from '../errors/index.js';
import { coordinateCount, type PointShape } from '../maps/points.js';

/**
 * A set, defined by its membership test.
 * @group Domains
 */
export abstract class Domain<T = unknown> extends Composite<Domain> {
  /** Whether `x` is a member. A value of the wrong dimension or kind is not. */
  abstract contains(x: unknown): boolean;

  /** The shape of the members, if they are all real numbers, vectors or matrices of one size. */
  pointShape(): PointShape | undefined {
    return undefined;
  }

  /** The number of real coordinates of a member. */
  dimension(): number {
    const shape = this.pointShape();
    if (shape) return coordinateCount(shape);
    throw new NotComputableError(`${this} has no dimension.`);
  }

  /** The members, if they are known to be finitely many. */
  elements(): T[] | undefined {
    return undefined;
  }

  /** An interval, a rectangle or the full space that contains the domain. */
  boundingBox(): Domain {
    return new FullSpace();
  }
}

/**
 * The domain that contains every value.
 * @group Domains
 */
export class FullSpace<T = unknown> extends Domain<T> {
  /** Always true. */
  contains(x: unknown): boolean;
  contains(): boolean {
    return true;
  }
}

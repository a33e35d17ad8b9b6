import { callStencil, type Stencil } from '../composite/index.js';
import { checkInteger } from '../errors/index.js';
import { unflatten } from '../linalg/arrays.js';
import { cholLogDet } from '../linalg/index.js';
import { whereDefined } from '../maps/attempt.js';
import { diagonal } from '../maps/matrices.js';
import { filled, type PointShape } from '../maps/points.js';
import { Domain } from './domain.js';
import { readCoordinates } from './members.js';

/**
 * The symmetric positive definite matrices of one size.
 * @group Domains
 */
export class PositiveDefiniteMatrices extends Domain<number[][]> {
  /** The number of rows, and of columns. */
  readonly size: number;

  /** @param size The number of rows, and of columns. */
  constructor(size: number) {
    super();
    this.size = checkInteger(size, 'size', 1);
  }

  /** Whether `x` has a Cholesky factor without repair. */
  contains(x: unknown): boolean {
    return this.isDefiniteAfter(x, 0);
  }

  override pointShape(): PointShape {
    return [this.size, this.size];
  }

  override definingValues(): readonly unknown[] {
    return [this.size];
  }

  /** The domain itself, which is open among the symmetric matrices. */
  override interior(): Domain<number[][]> {
    return this;
  }

  /** False, since singular matrices are left out. */
  override isClosed(): boolean {
    return false;
  }

  /** The identity matrix. */
  override choice(): number[][] {
    return diagonal(filled(this.size, 1));
  }

  override displayStencil(): Stencil {
    return callStencil('PositiveDefiniteMatrices', this.size);
  }

  /** Whether adding the tolerance to the diagonal makes a member. */
  protected override isNear(x: unknown, tolerance: number): boolean {
    return this.isDefiniteAfter(x, tolerance);
  }

  private isDefiniteAfter(x: unknown, shift: number): boolean {
    const entries = readCoordinates(x, this.pointShape());
    if (!entries) return false;
    const shifted = Float64Array.from(entries, (entry, k) => (k % (this.size + 1) === 0 ? entry + shift : entry));
    return whereDefined(() => cholLogDet(unflatten(shifted, this.size))) !== undefined;
  }
}

import { callStencil, Displayable, type Stencil } from '../composite/index.js';
import { checkFinite, checkNumber, refuseValue } from '../errors/index.js';

/**
 * A real number that counts infinities apart from its finite part, so that those in a sum of entropies can cancel.
 * @example
 * ```ts
 * import { CountingReal } from 'marginalia';
 *
 * CountingReal.from(2).plus(Infinity).minus(Infinity).toNumber(); // 2
 * ```
 * @group Distribution utilities
 */
export class CountingReal extends Displayable {
  /** One positive infinity. */
  static readonly infinity: CountingReal = new CountingReal(0, 1);
  /** One negative infinity. */
  static readonly minusInfinity: CountingReal = new CountingReal(0, -1);

  /** A number as a `CountingReal`. An infinite one counts as one infinity. */
  static from(x: number | CountingReal): CountingReal {
    if (x instanceof CountingReal) return x;
    return Number.isFinite(checkNumber(x, 'A term')) ? new CountingReal(x) : new CountingReal(0, Math.sign(x));
  }

  constructor(
    /** The finite part. */
    readonly value: number,
    /** The infinities added, less those subtracted. */
    readonly infinities: number = 0,
  ) {
    super();
    checkFinite(value, 'The value of a CountingReal');
    if (!Number.isSafeInteger(infinities)) refuseValue('The count of infinities', 'a whole number', infinities);
  }

  /** The sum. */
  plus(other: number | CountingReal): CountingReal {
    const { value, infinities } = CountingReal.from(other);
    return new CountingReal(this.value + value, this.infinities + infinities);
  }

  /** The difference. */
  minus(other: number | CountingReal): CountingReal {
    return this.plus(CountingReal.from(other).times(-1));
  }

  /** A multiple. The count of infinities must stay whole. */
  times(factor: number): CountingReal {
    return new CountingReal(this.value * checkFinite(factor, 'factor') + 0, this.infinities * factor + 0);
  }

  /** Whether the infinities have cancelled. */
  isFinite(): boolean {
    return this.infinities === 0;
  }

  /** The finite part if the infinities have cancelled, and otherwise the infinity that prevails. */
  toNumber(): number {
    return this.isFinite() ? this.value : this.infinities * Infinity;
  }

  override displayStencil(): Stencil {
    return callStencil('CountingReal', this.value, this.infinities);
  }
}

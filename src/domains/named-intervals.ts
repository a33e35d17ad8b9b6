import { Interval } from './interval.js';
import { readOpen, type OpenOption } from './options.js';

/**
 * The closed interval [0, 1].
 * @group Domains
 */
export class UnitInterval extends Interval {
  /** The ends are fixed. */
  constructor() {
    super(0, 1);
  }
}

/**
 * The closed interval [-1, 1], which is the canonical one.
 * @group Domains
 */
export class ChebyshevInterval extends Interval {
  /** The ends are fixed. */
  constructor() {
    super(-1, 1);
  }
}

/**
 * The interval (-∞, ∞).
 * @group Domains
 */
export class RealLine extends Interval {
  /** The ends are fixed. */
  constructor() {
    super(-Infinity, Infinity);
  }
}

/**
 * The half line [0, ∞), or (0, ∞) if it is open.
 * @group Domains
 */
export class HalfLine extends Interval {
  /** It is closed by default. */
  constructor(options?: OpenOption) {
    super(0, Infinity, { leftOpen: readOpen(options, 'HalfLine') });
  }
}

/**
 * The half line (-∞, 0], or (-∞, 0) if it is open.
 * @group Domains
 */
export class NegativeHalfLine extends Interval {
  /** It is closed by default. */
  constructor(options?: OpenOption) {
    super(-Infinity, 0, { rightOpen: readOpen(options, 'NegativeHalfLine') });
  }
}

/**
 * The half line [0, ∞).
 * @group Domains
 */
export class NonnegativeRealLine extends HalfLine {
  /** The ends are fixed. */
  constructor() {
    super({ open: false });
  }
}

/**
 * The half line (0, ∞).
 * @group Domains
 */
export class PositiveRealLine extends HalfLine {
  /** The ends are fixed. */
  constructor() {
    super({ open: true });
  }
}

/**
 * The half line (-∞, 0].
 * @group Domains
 */
export class NonpositiveRealLine extends NegativeHalfLine {
  /** The ends are fixed. */
  constructor() {
    super({ open: false });
  }
}

/**
 * The half line (-∞, 0).
 * @group Domains
 */
export class NegativeRealLine extends NegativeHalfLine {
  /** The ends are fixed. */
  constructor() {
    super({ open: true });
  }
}

import { checkPositive, checkProbability, NotComputableError } from '../../errors/index.js';
import { checkArgument, deviance, digamma, logBeta, logPoissonMass, polynomial, trigamma } from './gamma.js';
import { normalCdf } from './normal.js';

/**
 * The probabilities on the two sides of a point. Each keeps its digits when it is the small one.
 * @group Special functions
 */
export interface Tails {
  /** The probability at or below the point. */
  readonly lower: number;
  /** The probability above the point. */
  readonly upper: number;
}

const MOST_TERMS = 5_000_000;
const TINY = 1e-300;
const HUGE_SHAPE = 1e6;
const TINY_SHAPE = 1e-3;
const TINY_BETA_SHAPE = 1e-5;

/** The Taylor coefficients of log Γ(1 + a) / a: -γ, ζ(2) / 2, -ζ(3) / 3, ... */
const LOG_FACTORIAL_SERIES = [-0.5772156649015329, 0.8224670334241132, -0.40068563438653143, 0.2705808084277845];

const fromLower = (lower: number): Tails => ({ lower: Math.min(lower, 1), upper: Math.max(1 - lower, 0) });
const fromUpper = (upper: number): Tails => ({ lower: Math.max(1 - upper, 0), upper: Math.min(upper, 1) });

/** b(0) + a(1) / (b(1) + a(2) / (b(2) + ...)), by Lentz's method. */
function continuedFraction(a: (m: number) => number, b: (m: number) => number): number {
  let value = b(0) || TINY;
  let numerators = value;
  let denominators = 0;
  for (let m = 1; m < MOST_TERMS; m++) {
    const above = a(m);
    const beside = b(m);
    numerators = beside + above / numerators || TINY;
    denominators = 1 / (beside + above * denominators || TINY);
    value *= numerators * denominators;
    if (Math.abs(numerators * denominators - 1) <= Number.EPSILON) return value;
  }
  throw new NotComputableError('A tail probability did not converge: the parameters are too large.');
}

/** Temme's uniform expansion. Wherever a tail does not underflow, η is small enough for the Taylor series. */
function gammaTailsForHugeShape(shape: number, x: number): Tails {
  const exponent = deviance(shape, x);
  if (exponent > 750) return fromLower(x > shape ? 1 : 0);
  const z = Math.sign(x - shape) * Math.sqrt(2 * exponent);
  const eta = z / Math.sqrt(shape);
  const series =
    polynomial([-1 / 3, 1 / 12, -2 / 135, 1 / 864, 1 / 2835], eta) + polynomial([-1 / 540, -1 / 288], eta) / shape;
  const correction = (series * Math.exp(-exponent)) / Math.sqrt(2 * Math.PI * shape);
  return z < 0 ? fromLower(normalCdf(z) - correction) : fromUpper(normalCdf(-z) + correction);
}

/** Nearly all the mass lies below any x, so the upper tail has a series of its own. */
function gammaTailsForTinyShape(shape: number, x: number): Tails {
  const logLeading = shape * (Math.log(x) - polynomial(LOG_FACTORIAL_SERIES, shape));
  let series = 0;
  for (let n = 1, power = -x; n < 20; power *= -x / ++n) series += power / (shape + n);
  return fromUpper(-Math.expm1(logLeading) - Math.exp(logLeading) * shape * series);
}

/**
 * The regularised incomplete gamma functions P and Q: the tails at x of a gamma distribution with rate 1.
 * @group Special functions
 */
export function incompleteGamma(shape: number, x: number): Tails {
  checkPositive(shape, 'The shape of incompleteGamma');
  checkArgument(x, 'incompleteGamma');
  if (x === 0 || x === Infinity) return fromLower(x === 0 ? 0 : 1);
  if (shape > HUGE_SHAPE) return gammaTailsForHugeShape(shape, x);
  const leading = Math.exp(logPoissonMass(shape, x));
  if (x >= shape + 1) {
    if (leading === 0) return fromUpper(0);
    const fraction = continuedFraction(
      (m) => m * (shape - m),
      (m) => x - shape + 2 * m + 1,
    );
    return fromUpper((leading * shape) / fraction);
  }
  if (shape < TINY_SHAPE) return gammaTailsForTinyShape(shape, x);
  let series = 0;
  for (let n = 1, term = 1; series + term !== series; term *= x / (shape + n++)) series += term;
  return fromLower(leading * series);
}

/** The lower tail, for x below the bulk. This is DiDonato and Morris's fraction, in which x and y stand apart. */
function betaLowerTail(a: number, b: number, x: number, y: number): number {
  const n = a + b;
  const logLeading =
    n < 20 || n * x < TINY
      ? a * Math.log(x) + b * (x < 0.5 ? Math.log1p(-x) : Math.log(y)) - logBeta(a, b)
      : logPoissonMass(a, n * x) + logPoissonMass(b, n * y) - logPoissonMass(n, n) + Math.log(a * (b / n));
  if (logLeading < -1500) return 0;
  const offset = a * y - b * x + 1;
  const fraction = continuedFraction(
    (m) => ((a + (m - 1)) / (a + (2 * m - 1))) * ((n + (m - 1)) / (a + (2 * m - 1))) * x * m * ((b - m) * x),
    (m) => (m && m + (m * (b - m) * x) / (a + (2 * m - 1))) + ((a + m) / (a + 2 * m + 1)) * (offset + m * (1 + y)),
  );
  return Math.exp(logLeading - Math.log(fraction));
}

/** The tails at an x below the mean of Beta(a + 1, b + 1). If a is tiny, the upper tail is the small one even there. */
function betaTailsFromBelow(a: number, b: number, x: number, y: number): Tails {
  if (a > TINY_BETA_SHAPE * Math.min(1, b)) return fromLower(betaLowerTail(a, b, x, y));
  const logLeading = a * (Math.log(x) - polynomial(LOG_FACTORIAL_SERIES, a) + digamma(b) + (a / 2) * trigamma(b));
  let series = 0;
  for (let n = 1, power = 1; n < 60; n++) series += (power *= ((n - b) * x) / n) / (a + n);
  return fromUpper(-Math.expm1(logLeading) - Math.exp(logLeading) * a * series);
}

/**
 * The regularised incomplete beta function and its complement: the tails at x of a beta distribution.
 * @param complement `1 - x`, for a caller who knows it more precisely than that difference gives it.
 * @group Special functions
 */
export function incompleteBeta(a: number, b: number, x: number, complement: number = 1 - x): Tails {
  checkPositive(a, 'The first shape of incompleteBeta');
  checkPositive(b, 'The second shape of incompleteBeta');
  checkProbability(x, 'The argument of incompleteBeta');
  checkProbability(complement, 'The complement of incompleteBeta');
  if (x === 0 || complement === 0) return fromLower(x === 0 ? 0 : 1);
  if ((b + 1) * x < (a + 1) * complement) return betaTailsFromBelow(a, b, x, complement);
  const { lower, upper } = betaTailsFromBelow(b, a, complement, x);
  return { lower: upper, upper: lower };
}

import { checkNumber, checkProbability } from '../../errors/index.js';
import { LOG_SQRT_2PI, polynomial } from './gamma.js';

const STEP = 0.5;
const SQUARED_NODES = Array.from({ length: 13 }, (_, n) => ((n + 0.5) * STEP) ** 2);
const NODE_WEIGHTS = SQUARED_NODES.map((square) => ((2 * STEP) / Math.PI) * Math.exp(-square));

/** exp(scale x²). The square of a short leading part is exact, so a large x loses nothing to rounding. */
function expOfSquare(x: number, scale: number): number {
  if (Math.abs(x) > 40) return scale > 0 ? Infinity : 0;
  const leading = Math.trunc(x * 64) / 64;
  return Math.exp(scale * leading * leading) * Math.exp(scale * (x - leading) * (x + leading));
}

/**
 * The scaled complementary error function exp(x²) erfc(x), which does not underflow at large x.
 * @group Special functions
 */
export function erfcx(x: number): number {
  if (checkNumber(x, 'The argument of erfcx') < 0) return 2 * expOfSquare(x, 1) - erfcx(-x);
  if (x > 1e8) return 1 / Math.sqrt(Math.PI) / x;
  // The midpoint rule on (x / π) ∫ exp(-t²) / (t² + x²) dt, plus the residue of the poles at ±ix while they are
  // near. The error is about exp(-π² / STEP²), and every term is positive.
  let total = 0;
  for (let n = SQUARED_NODES.length - 1; n >= 0; n--) total += NODE_WEIGHTS[n] / (SQUARED_NODES[n] + x * x);
  const poles = x < Math.PI / STEP ? (2 * Math.exp(x * x)) / (1 + Math.exp((2 * Math.PI * x) / STEP)) : 0;
  return x * total + poles;
}

/**
 * The probability that a standard normal variable is at most z.
 * @group Special functions
 */
export function normalCdf(z: number): number {
  const tail = 0.5 * erfcx(Math.abs(checkNumber(z, 'The argument of normalCdf')) * Math.SQRT1_2) * expOfSquare(z, -0.5);
  return z > 0 ? 1 - tail : tail;
}

/**
 * The logarithm of {@link normalCdf}, accurate in both tails.
 * @group Special functions
 */
export function normalLogCdf(z: number): number {
  if (checkNumber(z, 'The argument of normalLogCdf') > 0) return Math.log1p(-normalCdf(-z));
  return Math.log(0.5 * erfcx(-z * Math.SQRT1_2)) - 0.5 * z * z;
}

/**
 * The inverse of {@link normalCdf}.
 * @group Special functions
 */
export function normalQuantile(p: number): number {
  if (checkProbability(p, 'The probability of a quantile') > 0.5) return -normalQuantile(1 - p);
  if (p === 0) return -Infinity;
  // Near the median, the Taylor series keeps the relative accuracy that a difference of logarithms would lose.
  const linear = (p - 0.5) * Math.exp(LOG_SQRT_2PI);
  if (linear > -0.02) return linear * polynomial([1, 1 / 6, 7 / 120, 127 / 5040, 4369 / 362880], linear * linear);
  // The log cdf is concave, so Newton's method climbs to the root from a start below it.
  const target = Math.log(p);
  let z = -Math.sqrt(-2 * Math.log(2 * p));
  for (let step = Infinity; Math.abs(step) > 1e-9; z += step) {
    const scaled = 0.5 * erfcx(-z * Math.SQRT1_2);
    step = (target - Math.log(scaled) + 0.5 * z * z) * scaled * Math.exp(LOG_SQRT_2PI);
  }
  return z;
}

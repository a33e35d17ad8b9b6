import { refuseValue } from '../../errors/index.js';

export const LOG_SQRT_2PI = 0.9189385332046728;

/** From here on the asymptotic series are exact to rounding. Smaller arguments are moved up by recurrence. */
const ASYMPTOTIC = 10;

/** The Bernoulli numbers B₂, B₄, ..., from which all three series are made. */
const BERNOULLI = [1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66, -691 / 2730, 7 / 6, -3617 / 510];
const STIRLING_SERIES = BERNOULLI.map((b, k) => b / ((2 * k + 2) * (2 * k + 1)));
const DIGAMMA_SERIES = BERNOULLI.map((b, k) => b / (2 * k + 2));

/** The polynomial with the given coefficients, the constant first. */
export function polynomial(coefficients: readonly number[], x: number): number {
  let value = 0;
  for (let k = coefficients.length - 1; k >= 0; k--) value = value * x + coefficients[k];
  return value;
}

export function checkArgument(x: number, owner: string): void {
  if (typeof x !== 'number' || !(x >= 0)) refuseValue(`The argument of ${owner}`, 'zero or positive', x);
}

/** What Stirling's formula leaves out of log Γ(x), for large x. */
function stirlingRemainder(x: number): number {
  return polynomial(STIRLING_SERIES, 1 / (x * x)) / x;
}

/**
 * The logarithm of the gamma function, for x ≥ 0.
 * @group Special functions
 */
export function logGamma(x: number): number {
  checkArgument(x, 'logGamma');
  if (x === Infinity || x === 0) return Infinity;
  if (x >= ASYMPTOTIC) return (x - 0.5) * Math.log(x) - x + LOG_SQRT_2PI + stirlingRemainder(x);
  let product = 1;
  if (Number.isInteger(x)) {
    for (let k = 2; k < x; k++) product *= k;
    return Math.log(product);
  }
  let shifted = x + 1;
  for (; shifted < ASYMPTOTIC; shifted++) product *= shifted;
  return logGamma(shifted) - Math.log(product) - Math.log(x);
}

/**
 * `digamma(x) - Math.log(x)`, without the cancellation of that difference at large x.
 * @group Special functions
 */
export function digammaMinusLog(x: number): number {
  if (!(x >= ASYMPTOTIC)) return x === 0 ? -Infinity : digamma(x) - Math.log(x);
  const inverseSquare = 1 / (x * x);
  return -0.5 / x - inverseSquare * polynomial(DIGAMMA_SERIES, inverseSquare);
}

/**
 * The derivative of {@link logGamma}, for x ≥ 0.
 * @group Special functions
 */
export function digamma(x: number): number {
  checkArgument(x, 'digamma');
  let steps = 0;
  for (; x < ASYMPTOTIC; x++) steps += 1 / x;
  return Math.log(x) + digammaMinusLog(x) - steps;
}

/**
 * The derivative of {@link digamma}, for x ≥ 0.
 * @group Special functions
 */
export function trigamma(x: number): number {
  checkArgument(x, 'trigamma');
  let steps = 0;
  for (; x < ASYMPTOTIC; x++) steps += 1 / (x * x);
  return steps + (1 + (0.5 + polynomial(BERNOULLI, 1 / (x * x)) / x) / x) / x;
}

/**
 * The logarithm of the beta function Γ(a) Γ(b) / Γ(a + b). It stays accurate when one argument dwarfs the other.
 * @group Special functions
 */
export function logBeta(a: number, b: number): number {
  checkArgument(a, 'logBeta');
  checkArgument(b, 'logBeta');
  const small = Math.min(a, b);
  const large = Math.max(a, b);
  if (small === 0) return Infinity;
  if (large === Infinity) return -Infinity;
  const total = a + b;
  if (large < ASYMPTOTIC) return logGamma(a) + logGamma(b) - logGamma(total);
  // Stirling's formula for the large arguments, with the terms that cancel removed by hand.
  const shared = stirlingRemainder(large) - stirlingRemainder(total) - (large - 0.5) * Math.log1p(small / large);
  if (small < ASYMPTOTIC) return shared + logGamma(small) + small * (1 - Math.log(total));
  return shared + stirlingRemainder(small) + LOG_SQRT_2PI + small * Math.log(small / total) - 0.5 * Math.log(small);
}

/**
 * The logarithm of the multivariate beta function Π Γ(αᵢ) / Γ(Σ αᵢ), which normalises a Dirichlet density.
 * @group Special functions
 */
export function logMvBeta(alpha: ArrayLike<number>): number {
  if (!(alpha?.length > 0)) refuseValue('The argument of logMvBeta', 'a vector that is not empty', alpha);
  let total = alpha[0];
  checkArgument(total, 'logMvBeta');
  let result = 0;
  for (let i = 1; i < alpha.length; total += alpha[i++]) result += logBeta(total, alpha[i]);
  return result;
}

/**
 * The logarithm of the multivariate gamma function, for x > (dimension - 1) / 2.
 * @group Special functions
 */
export function logMvGamma(x: number, dimension: number): number {
  if (!(Number.isInteger(dimension) && dimension > 0))
    refuseValue('The dimension of logMvGamma', 'a positive whole number', dimension);
  const least = (dimension - 1) / 2;
  if (!(x > least)) refuseValue(`The argument of logMvGamma in dimension ${dimension}`, `above ${least}`, x);
  let total = 0;
  for (let j = 0; j < dimension; j++) total += logGamma(x - j / 2);
  return total + (dimension * (dimension - 1) * Math.log(Math.PI)) / 4;
}

/** k log(k / rate) + rate - k, which is second order in k - rate. */
export function deviance(k: number, rate: number): number {
  const gap = (0.5 * (k - rate)) / (0.5 * k + 0.5 * rate);
  if (Math.abs(gap) > 0.2) {
    const ratio = k / rate;
    return k * (ratio > 0 && ratio < Infinity ? Math.log(ratio) : Math.log(k) - Math.log(rate)) + (rate - k);
  }
  // log(k / rate) is 2 artanh(gap), whose first term cancels against rate - k.
  let tail = 0;
  for (let odd = 25; odd >= 3; odd -= 2) tail = (tail + 1 / odd) * gap * gap;
  return gap * (k - rate + 2 * tail * k);
}

/**
 * log(rateᵏ e⁻ʳᵃᵗᵉ / Γ(k + 1)) for any real k ≥ 0. It keeps its digits where k and the rate are huge, so the
 * gamma, beta and binomial densities are built from it.
 * @group Special functions
 */
export function logPoissonMass(k: number, rate: number): number {
  checkArgument(k, 'logPoissonMass');
  checkArgument(rate, 'logPoissonMass');
  if (k === 0) return 0 - rate;
  if (rate === 0 || rate === Infinity || k === Infinity) return -Infinity;
  if (k < ASYMPTOTIC) return k * Math.log(rate) - rate - logGamma(k + 1);
  return -deviance(k, rate) - stirlingRemainder(k) - LOG_SQRT_2PI - 0.5 * Math.log(k);
}

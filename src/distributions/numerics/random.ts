import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import { checkPositive, InvalidInputError, refuseValue } from '../../errors/index.js';

/**
 * A source of uniform numbers from 0 up to 1, such as `Math.random` or the result of {@link createRng}.
 * @group Sampling
 */
export type Rng = () => number;

const GOLDEN_RATIO_BITS = 0x9e3779b9;

/** A rejection sampler that fails this often has been given numbers that are not random. */
const MOST_REJECTIONS = 1000;

/** Below this shape, even the logarithm of a gamma draw may overflow. */
const SMALLEST_SHAPE = 1e-305;

/** MurmurHash3's finaliser: a bijection of 32-bit words in which each input bit reaches every output bit. */
function scramble(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return word ^ (word >>> 16);
}

/**
 * A reproducible generator (xoroshiro128+). Neighbouring seeds give unrelated streams.
 * @param seed A whole number.
 * @example
 * ```ts
 * import { createRng, Normal } from 'marginalia';
 *
 * const rng = createRng(42);
 * new Normal({ mean: 0, variance: 1 }).sample(rng);
 * ```
 * @group Sampling
 */
export function createRng(seed: number): Rng {
  if (!Number.isSafeInteger(seed)) refuseValue('seed', 'a whole number', seed);
  const high = Math.floor(seed / 2 ** 32);
  const state = [1, 2, 3, 4].map((k) => scramble(scramble((seed | 0) + k * GOLDEN_RATIO_BITS) + high));
  const generator = xoroshiro128plusFromState(state);
  return () => uniformFloat64(generator);
}

/**
 * One checked draw from `rng`, never exactly 0 or 1, so that its logarithm and its quantile are finite.
 * @group Sampling
 */
export function sampleUniform(rng: Rng): number {
  if (typeof rng !== 'function') refuseValue('rng', 'a function, such as createRng(1) or Math.random', rng);
  const draw = rng();
  if (typeof draw !== 'number' || !(draw >= 0 && draw < 1)) refuseValue('A draw of rng', 'from 0 up to 1', draw);
  return draw || Number.EPSILON / 4;
}

/**
 * A standard normal draw.
 * @group Sampling
 */
export function sampleNormal(rng: Rng): number {
  return Math.sqrt(-2 * Math.log(sampleUniform(rng))) * Math.cos(2 * Math.PI * sampleUniform(rng));
}

/**
 * The logarithm of a gamma draw with rate 1. At small shapes the draw itself would underflow.
 * @group Sampling
 */
export function sampleLogGamma(shape: number, rng: Rng): number {
  if (checkPositive(shape, 'shape') < SMALLEST_SHAPE)
    refuseValue('The shape of a draw', `at least ${SMALLEST_SHAPE}`, shape);
  if (shape < 1) return sampleLogGamma(shape + 1, rng) + Math.log(sampleUniform(rng)) / shape;
  // Marsaglia and Tsang: the cube root of a gamma variable is nearly normal.
  const center = shape - 1 / 3;
  for (let attempt = 0; attempt < MOST_REJECTIONS; attempt++) {
    const z = sampleNormal(rng);
    const offset = z / Math.sqrt(9 * center);
    if (offset <= -1) continue;
    const logCube = 3 * Math.log1p(offset);
    const logAcceptance = 0.5 * z * z + center * (logCube - Math.expm1(logCube));
    if (Math.log(sampleUniform(rng)) < logAcceptance) return Math.log(center) + logCube;
  }
  throw new InvalidInputError('rng does not behave like a uniform generator. Use createRng(seed) or Math.random.');
}

/** A position drawn with the given probabilities. Rounding never selects one of probability zero. */
export function sampleIndex(probabilities: readonly number[], rng: Rng): number {
  let remaining = sampleUniform(rng);
  for (let i = 0; i < probabilities.length; i++) if ((remaining -= probabilities[i]) < 0) return i;
  return probabilities.findLastIndex((probability) => probability > 0);
}

/** Like {@link sampleIndex}, with a table that makes each draw a binary search. */
export function cumulativeSampler(probabilities: readonly number[]): (rng: Rng) => number {
  let total = 0;
  const cumulative = probabilities.map((probability) => (total += probability));
  const last = probabilities.findLastIndex((probability) => probability > 0);
  return (rng) => {
    const draw = sampleUniform(rng);
    let [low, high] = [0, last];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (cumulative[middle] > draw) high = middle;
      else low = middle + 1;
    }
    return low;
  };
}

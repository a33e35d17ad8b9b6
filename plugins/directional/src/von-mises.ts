import { checkFinite, checkNonNegative, checkNumber, checkParameterNames, Interval, ProdRule } from 'marginalia/core';
import { prodRule, registerDistribution, sampleNormal, sampleUniform, UnivariateDistribution } from 'marginalia/core';
import type { Distribution, DistributionParameters, Domain, Rng } from 'marginalia/core';
import { bessel, concentrationOf } from './bessel.js';

const LOG_TURN = Math.log(2 * Math.PI);

/** 1 − cos x, without the cancellation near 0. */
const versine = (x: number): number => 2 * Math.sin(x / 2) ** 2;

/**
 * The parameters of a {@link VonMises}.
 * @group Angles
 */
export interface VonMisesParameters {
  /** The mean direction, in radians. */
  readonly mean: number;
  /** Zero for a uniform angle. When it is large, the variance is close to its reciprocal. */
  readonly concentration: number;
}

/**
 * The von Mises distribution of an angle in radians, with density proportional to exp(κ cos(x − μ)).
 *
 * The density repeats every turn, so `logPdf` takes any angle. Quantiles, samples and moments are those of the turn
 * from μ − π to μ + π, so a credible interval is in one piece wherever it lies.
 *
 * @example
 * ```ts
 * new VonMises({ mean: 0, concentration: 50 }).quantile(0.025); // -0.279, just west of north
 * ```
 * @group Angles
 */
@registerDistribution('VonMises')
export class VonMises extends UnivariateDistribution {
  /** κ. */
  readonly concentration: number;
  private readonly direction: number;

  /** The uniform distribution of an angle. */
  static vague(): VonMises {
    return new VonMises({ mean: 0, concentration: 0 });
  }

  /** A mean outside the range from −π to π is brought into it. */
  constructor(parameters: VonMisesParameters) {
    super();
    checkParameterNames(parameters, ['mean', 'concentration'], 'VonMises');
    const mean = checkFinite(parameters.mean, 'The mean of VonMises');
    this.direction = Math.abs(mean) <= Math.PI ? mean : Math.atan2(Math.sin(mean), Math.cos(mean));
    this.concentration = checkNonNegative(parameters.concentration, 'The concentration of VonMises');
  }

  parameters(): DistributionParameters {
    return { mean: this.direction, concentration: this.concentration };
  }

  /** The turn that is centred on the mean. */
  support(): Domain {
    return new Interval(this.direction - Math.PI, this.direction + Math.PI);
  }

  logPdf(x: number): number {
    if (!Number.isFinite(checkNumber(x, 'x'))) return -Infinity;
    return -this.concentration * versine(x - this.direction) - LOG_TURN - bessel(this.concentration).logScaled;
  }

  /** The mean direction, from −π to π. */
  override mean(): number {
    return this.direction;
  }

  override mode(): number {
    return this.direction;
  }

  /** The expected cosine of the angle from the mean: 0 if uniform, and near 1 if concentrated. */
  resultantLength(): number {
    return bessel(this.concentration).length;
  }

  override entropy(): number {
    return crossEntropy(this, this);
  }

  override klDivergence(other: Distribution<number>): number {
    if (!(other instanceof VonMises)) return super.klDivergence(other);
    return Math.max(0, crossEntropy(this, other) - this.entropy());
  }

  /** By rejection under the bound 1 − cos x ≥ 2x²/π², or under a flat one where that is tighter. */
  override sample(rng: Rng): number {
    const kappa = this.concentration;
    const isFlat = kappa < 0.5;
    for (;;) {
      const draw = isFlat ? 2 * sampleUniform(rng) - 1 : sampleNormal(rng);
      const x = Math.PI * (isFlat ? draw : draw / (2 * Math.sqrt(kappa)));
      const logRatio = (isFlat ? 0 : draw ** 2 / 2) - kappa * versine(x);
      if (Math.abs(x) <= Math.PI && Math.log(sampleUniform(rng)) < logRatio) return this.direction + x;
    }
  }
}

/** The expectation of −log `model` under `truth`. */
export function crossEntropy(truth: VonMises, model: VonMises): number {
  const { length, shortfall } = bessel(truth.concentration);
  const expectedVersine = shortfall + length * versine(truth.mean() - model.mean());
  return model.concentration * expectedVersine + LOG_TURN + bessel(model.concentration).logScaled;
}

/**
 * An angle plus independent von Mises noise. The sum is not von Mises, but resultant lengths multiply, and the member
 * with that length is the nearest in KL divergence.
 */
export function blurred(angle: VonMises, concentration: number): VonMises {
  const [own, noise] = [bessel(angle.concentration), bessel(concentration)];
  const shortfall = own.shortfall + own.length * noise.shortfall;
  return new VonMises({ mean: angle.mean(), concentration: concentrationOf(own.length * noise.length, shortfall) });
}

/** The vectors κ (cos μ, sin μ) are the natural parameters, so they add. */
@prodRule(VonMises, VonMises)
export class VonMisesProduct extends ProdRule<VonMises, VonMises> {
  prod(left: VonMises, right: VonMises): VonMises {
    const [x, y] = [Math.cos, Math.sin].map(
      (part) => left.concentration * part(left.mean()) + right.concentration * part(right.mean()),
    );
    return new VonMises({ mean: Math.atan2(y, x), concentration: Math.hypot(x, y) });
  }
}

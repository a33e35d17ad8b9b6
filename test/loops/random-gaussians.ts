import { add, model, stack } from 'marginalia';
import { EigenvalueDecomposition } from 'ml-matrix';
import { DenseGaussian } from '../model/dense.js';
import { Forest, type Twin } from '../model/random-trees.js';

/** A forest whose sums and stacks take any variables, even one twice, and whose readings may have no noise. */
class Thicket extends Forest {
  constructor(
    m: ConstructorParameters<typeof Forest>[0],
    seed: number,
    private readonly hasExactReadings: boolean,
  ) {
    super(m, seed);
  }

  protected override stranger(_tree: Twin['tree'], fits: (other: Twin) => boolean): Twin | undefined {
    const fitting = this.twins.filter(fits);
    return this.chance(0.15) ? undefined : fitting[this.below(fitting.length)];
  }

  protected override reading(twin: Twin): void {
    const { variable, affine, isScalar } = twin;
    const { covariance } = this.dense.posterior(affine);
    const spreads = new EigenvalueDecomposition(covariance, { assumeSymmetric: true }).realEigenvalues;
    if (!this.hasExactReadings || Math.min(...spreads) < 0.05 || this.chance(0.4)) return super.reading(twin);
    const values = this.vector(affine.offset.length).map((value) => (this.chance(0.2) ? null : value));
    const sensor = this.chance(0.6)
      ? this.noisy(variable, affine, isScalar, true)
      : isScalar
        ? { factor: add(variable, 2), affine: DenseGaussian.add(affine, DenseGaussian.constant([2])) }
        : { factor: stack([variable]), affine };
    this.dense.observe(sensor.affine, values);
    this.m.observe(sensor.factor as never, (isScalar ? values[0] : values) as never);
  }
}

export interface ThicketPlan {
  seed: number;
  steps: number;
  hasExactReadings: boolean;
}

/** Returns some of its variables, each beside what the dense joint says of it. */
export const randomThicket = model((m, { seed, steps, hasExactReadings }: ThicketPlan) => {
  const thicket = new Thicket(m, seed, hasExactReadings);
  thicket.grow(steps);
  const pairs = thicket.twins
    .filter(() => thicket.chance(0.6))
    .map(({ variable, affine }) => ({ found: variable as unknown, expected: thicket.dense.posterior(affine) }));
  return { pairs, logEvidence: thicket.dense.logEvidence() };
});

import { add, createRng, dot, model, multiply, mvNormal, normal, stack, subtract, type ModelBuilder } from 'marginalia';
import { sampleNormal } from 'marginalia/core';
import { DenseGaussian, type Affine } from './dense.js';

/** A variable of both the model and its dense twin. Variables with the same `tree` are connected. */
export interface Twin {
  variable: never;
  affine: Affine;
  isScalar: boolean;
  tree: { root?: Twin['tree'] };
}

const rootOf = (tree: Twin['tree']): Twin['tree'] => (tree.root ? rootOf(tree.root) : tree);

/** Grows a random forest from every linear Gaussian factor, with singular noise and missing readings. */
export class Forest {
  readonly dense = new DenseGaussian();
  readonly twins: Twin[] = [];
  private readonly rng;

  constructor(
    protected readonly m: ModelBuilder,
    seed: number,
  ) {
    this.rng = createRng(seed);
  }

  grow(steps: number): void {
    this.prior();
    const moves = [
      this.prior,
      this.transition,
      this.transition,
      this.reading,
      this.reading,
      this.reading,
      this.linear,
      this.linear,
      this.sum,
      this.stack,
    ];
    for (let step = 0; step < steps; step++) moves[this.below(moves.length)].call(this, this.pick());
  }

  chance(probability: number): boolean {
    return this.rng() < probability;
  }

  protected below(bound: number): number {
    return Math.floor(this.rng() * bound);
  }

  protected pick(): Twin {
    return this.twins[this.below(this.twins.length)];
  }

  protected vector(size: number): number[] {
    return Array.from({ length: size }, () => sampleNormal(this.rng));
  }

  private matrix(rows: number, columns: number): number[][] {
    return Array.from({ length: rows }, () => this.vector(columns));
  }

  private keep(variable: unknown, affine: Affine, isScalar: boolean, tree: Twin['tree']): void {
    this.twins.push({ variable: variable as never, affine, isScalar, tree });
  }

  protected noisy(mean: unknown, affine: Affine, isScalar: boolean, maySingular: boolean) {
    const size = affine.offset.length;
    const root =
      maySingular && this.chance(0.3)
        ? this.matrix(size, 1).map(([entry]) => [size === 1 ? 0 : entry])
        : this.matrix(size, size).map((row, i) => [...row, ...row.map((_, j) => Number(i === j) / 2)]);
    const covariance = root.map((left) =>
      root.map((right) => left.reduce((sum, entry, k) => sum + entry * right[k], 0)),
    );
    const factor = isScalar
      ? normal({ mean: mean as never, variance: covariance[0][0] })
      : mvNormal({ mean: mean as never, covariance });
    return { factor: factor as never, affine: this.dense.noisy(affine, root) };
  }

  private prior(): void {
    const isScalar = this.chance(0.4);
    const mean = this.vector(isScalar ? 1 : 1 + this.below(5));
    const { factor, affine } = this.noisy(isScalar ? mean[0] : mean, DenseGaussian.constant(mean), isScalar, true);
    this.keep(this.m.latent(factor), affine, isScalar, {});
  }

  private transition({ variable, affine, isScalar, tree }: Twin): void {
    const next = this.noisy(variable, affine, isScalar, true);
    this.keep(this.m.latent(next.factor), next.affine, isScalar, tree);
  }

  readonly readings: Twin[] = [];

  protected reading({ variable, affine, isScalar, tree }: Twin): void {
    const sensor = this.noisy(variable, affine, isScalar, false);
    const values = this.vector(affine.offset.length).map((value) => (this.chance(0.2) ? null : value));
    this.dense.observe(sensor.affine, values);
    const reading = this.m.observe(sensor.factor, (isScalar ? values[0] : values) as never);
    this.readings.push({ variable: reading as never, affine: sensor.affine, isScalar, tree });
  }

  private linear({ variable, affine, isScalar, tree }: Twin): void {
    const size = affine.offset.length;
    const gain = this.matrix(1 + this.below(4), size);
    const [[first]] = gain;
    if (this.chance(0.3)) {
      const scaling = affine.offset.map((_, i) => affine.offset.map((_, j) => (i === j ? first : 0)));
      this.keep(this.m.latent(multiply(first, variable)), DenseGaussian.multiply(scaling, affine), isScalar, tree);
    } else if (!isScalar && this.chance(0.4)) {
      this.keep(this.m.latent(dot(gain[0], variable)), DenseGaussian.multiply([gain[0]], affine), true, tree);
    } else {
      this.keep(
        this.m.latent(multiply((isScalar ? gain.flat() : gain) as never, variable)),
        DenseGaussian.multiply(gain, affine),
        false,
        tree,
      );
    }
  }

  /** A variable of another tree, which then becomes part of this one. */
  protected stranger(tree: Twin['tree'], fits: (other: Twin) => boolean): Twin | undefined {
    const other = this.twins.findLast((twin) => rootOf(twin.tree) !== rootOf(tree) && fits(twin));
    if (other) rootOf(other.tree).root = rootOf(tree);
    return other;
  }

  private sum({ variable, affine, isScalar, tree }: Twin): void {
    const values = this.vector(affine.offset.length);
    const other = this.stranger(
      tree,
      (twin) => twin.isScalar === isScalar && twin.affine.offset.length === values.length,
    ) ?? {
      variable: (isScalar ? values[0] : values) as never,
      affine: DenseGaussian.constant(values),
    };
    const [left, right] = this.chance(0.5) ? [{ variable, affine }, other] : [other, { variable, affine }];
    const sign = this.chance(0.5) ? 1 : -1;
    const factor = (sign === 1 ? add : subtract)(left.variable, right.variable);
    this.keep(this.m.latent(factor), DenseGaussian.add(left.affine, right.affine, sign), isScalar, tree);
  }

  private stack({ variable, affine, tree }: Twin): void {
    const other = this.stranger(tree, (twin) => twin.affine.offset.length < 4);
    const parts = [{ variable, affine }, ...(other ? [other] : [])];
    if (this.chance(0.5)) parts.unshift({ variable: 3 as never, affine: DenseGaussian.constant([3]) });
    const stacked = this.m.latent(stack(parts.map((part) => part.variable)));
    this.keep(stacked, DenseGaussian.stack(parts.map((part) => part.affine)), false, tree);
  }
}

/** Returns some of its variables, each beside what the dense joint says of it. */
export const randomForest = model((m, { seed, steps }: { seed: number; steps: number }) => {
  const forest = new Forest(m, seed);
  forest.grow(steps);
  const wanted = [...forest.twins, ...forest.readings].filter(() => forest.chance(0.6));
  return {
    pairs: wanted.map(({ variable, affine }) => ({
      found: variable as unknown,
      expected: forest.dense.posterior(affine),
    })),
    logEvidence: forest.dense.logEvidence(),
  };
});

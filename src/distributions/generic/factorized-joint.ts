import { callStencil, type Stencil } from '../../composite/index.js';
import { TupleProductDomain, type Domain } from '../../domains/index.js';
import { refuseValue } from '../../errors/index.js';
import { entriesOf, sum } from '../../linalg/arrays.js';
import type { VariateForm } from '../density.js';
import { checkDistribution, Distribution } from '../distribution.js';
import type { DistributionParameters } from '../json.js';
import type { Rng } from '../numerics/random.js';
import { checkSameSize } from '../products/rule.js';
import { registerDistribution } from '../registration.js';

/**
 * The joint distribution of independent variables. Its values are lists with one entry for each component, and
 * `component(i)` is a marginal.
 * @typeParam T The tuple of the components' value types.
 * @group Distributions
 */
@registerDistribution('FactorizedJoint')
export class FactorizedJoint<T extends unknown[] = unknown[]> extends Distribution<T> {
  private readonly marginals: readonly Distribution[];

  /** Restores the result of `parameters()`. */
  static fromParameters({ components }: DistributionParameters): FactorizedJoint {
    return new FactorizedJoint(components as Distribution[]);
  }

  constructor(components: readonly [...{ [K in keyof T]: Distribution<T[K]> }]) {
    super();
    if (!Array.isArray(components) || components.length === 0) {
      refuseValue('The components of a FactorizedJoint', 'a list of one or more distributions', components);
    }
    this.marginals = Array.from(components, (part: Distribution, i) => checkDistribution(part, `components[${i}]`));
  }

  override components(): readonly Distribution[] {
    return [...this.marginals];
  }

  override component(position: number, ...deeper: readonly number[]): Distribution {
    return super.component(position, ...deeper) as Distribution;
  }

  parameters(): DistributionParameters {
    return { components: this.components() };
  }

  support(): Domain {
    return new TupleProductDomain(...this.marginals.map((marginal) => marginal.support()));
  }

  override variateForm(): VariateForm | undefined {
    return undefined;
  }

  override isDiscrete(): boolean {
    return this.marginals.every((marginal) => marginal.isDiscrete());
  }

  logPdf(x: T): number {
    const entries = entriesOf(x);
    const count = this.marginals.length;
    if (entries?.length !== count) refuseValue('x', `a list of ${count} values, one for each component`, x);
    const terms = this.marginals.map((marginal, i) => marginal.logPdf(entries[i]));
    return terms.includes(-Infinity) ? -Infinity : sum(terms);
  }

  mean(): T {
    return this.marginals.map((marginal) => marginal.mean()) as T;
  }

  variance(): T {
    return this.marginals.map((marginal) => marginal.variance()) as T;
  }

  mode(): T {
    return this.marginals.map((marginal) => marginal.mode()) as T;
  }

  sample(rng: Rng): T {
    return this.marginals.map((marginal) => marginal.sample(rng)) as T;
  }

  override entropy(): number {
    return sum(this.marginals.map((marginal) => marginal.entropy()));
  }

  override klDivergence(other: Distribution<T>): number {
    if (!(other instanceof FactorizedJoint)) return super.klDivergence(other);
    checkSameSize<Distribution>(this, other, (joint) => joint.componentCount());
    return sum(this.marginals.map((marginal, i) => marginal.klDivergence(other.marginals[i])));
  }

  override displayStencil(): Stencil {
    return callStencil('FactorizedJoint', ...this.marginals);
  }
}

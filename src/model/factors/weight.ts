import { Density, Distribution } from '../../distributions/index.js';
import { refuseValue } from '../../errors/index.js';
import { Factor, registerFactor, type Ports } from '../factor.js';
import { FlatRule, messageRule, ObjectRule, type RuleContext } from '../rules/message-rule.js';
import { constant, marginal } from '../rules/needs.js';
import { arithmeticOf } from '../storage/arithmetic.js';
import { BeliefForm, familyOf } from '../storage/belief-form.js';
import type { Family } from '../storage/family.js';
import { forms } from '../storage/forms.js';
import type { Kernel } from '../storage/layout.js';

/**
 * The factor that `m.weight` adds: a density, evaluated at its port `x`. A distribution of the variable's own family
 * is stored as a belief at the port `belief`, and is exact. Any other is an object at the port `density`, for which a
 * plugin may write a `site` rule.
 * @group Rules
 */
@registerFactor('weight')
export class Weight extends Factor<never, { readonly x: unknown; readonly density: Density }> {
  /** Attaches `x`, and `belief` or `density`. */
  connect(ports: Ports): undefined {
    const { x, density } = this.parameters;
    if (!(density instanceof Density)) refuseValue('The weight', 'a distribution or a log density', density);
    const layout = ports.input('x', x, forms.value);
    const isClosed = layout.kind !== 'finite' && density instanceof Distribution && familyOf(density) === layout;
    if (isClosed) ports.input('belief', density, BeliefForm.of(layout as Family));
    else ports.input('density', density, forms.object);
  }
}

@messageRule({ factor: Weight, to: 'x', needs: { belief: constant() } })
class ClosedWeightToX extends FlatRule {
  kernel(context: RuleContext): Kernel {
    return arithmeticOf(context.layout('x') as Family).toLikelihood;
  }
}

@messageRule({ factor: Weight, gives: 'energy', needs: { x: marginal(Distribution), belief: constant() } })
class ClosedWeightEnergy extends ObjectRule {
  compute({ x, belief }: { x: Distribution; belief: Distribution }): number {
    return x.klDivergence(belief) + x.entropy();
  }
}

@messageRule({ factor: Weight, gives: 'energy', needs: { x: constant(), density: constant(Density) } })
class WeightEnergy extends ObjectRule {
  compute({ x, density }: { x: unknown; density: Density }): number {
    return -density.logPdf(x);
  }
}

export const weightClasses = [Weight, ClosedWeightToX, ClosedWeightEnergy, WeightEnergy];

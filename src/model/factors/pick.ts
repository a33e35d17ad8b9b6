import { Factor, registerFactor, type Ports } from '../factor.js';
import { messageRule, ObjectRule } from '../rules/message-rule.js';
import { constant } from '../rules/needs.js';
import type { Family } from '../storage/family.js';
import { forms } from '../storage/forms.js';
import type { Variable } from '../variable.js';

interface PickParameters {
  readonly selector: Variable<'finite'>;
  readonly category: number;
  readonly chosen: unknown;
  readonly otherwise: unknown;
  readonly family: Family;
}

/** The finite variable that is `chosen` when `selector` is `category`, and `otherwise` when it is not. */
@registerFactor('pick')
export class Pick extends Factor<'finite', PickParameters> {
  override isDeterministic(): boolean {
    return true;
  }

  connect(ports: Ports): Family {
    const { selector, category, chosen, otherwise, family } = this.parameters;
    ports.input('by', selector, forms.value);
    ports.input('category', category, forms.count);
    ports.input('chosen', chosen, forms.category(family.size), 'An option of select');
    ports.input('otherwise', otherwise, forms.category(family.size), 'An option of select');
    return family;
  }
}

type Operands = Record<'by' | 'category' | 'chosen' | 'otherwise' | 'out', number>;

@messageRule({
  factor: Pick,
  gives: 'energy',
  needs: { by: constant(), category: constant(), chosen: constant(), otherwise: constant(), out: constant() },
})
class PickEnergy extends ObjectRule {
  compute({ by, category, chosen, otherwise, out }: Operands): number {
    return out === (by === category ? chosen : otherwise) ? 0 : Infinity;
  }
}

export const pickClasses = [Pick, PickEnergy];

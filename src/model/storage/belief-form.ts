import type { Distribution } from '../../distributions/index.js';
import { currentRegistry, type Class } from '../../registry/index.js';
import { familyRules, type Family } from './family.js';
import { ValueForm } from './forms.js';
import type { Layout, VariableKind } from './layout.js';
import type { Memory } from './memory.js';
import { ObjectFamily } from './object-family.js';

/** The kind and size of a variable that could hold the value. */
export function shapeOf(value: unknown): [VariableKind, number] {
  if (!Array.isArray(value)) return ['scalar', 1];
  return [Array.isArray(value[0]) ? 'matrix' : 'vector', value.length];
}

/** The family in which a distribution is stored: the one that a rule names, or else that of its own class. */
export function familyOf(distribution: Distribution): Family {
  const type = distribution.constructor as Class<Distribution>;
  const found = currentRegistry().findRule(familyRules, [type]);
  if (found) return found.rule.family(distribution);
  if (distribution.variateForm() === 'univariate') return ObjectFamily.of(type);
  return ObjectFamily.of(type, ...shapeOf(distribution.sample(() => 0.5)));
}

/** A constant distribution, stored as a belief of a family. */
export class BeliefForm extends ValueForm {
  private static readonly byFamily = new WeakMap<Family, BeliefForm>();

  readonly expected = 'a distribution';

  private constructor(private readonly family: Family) {
    super();
  }

  static of(family: Family): BeliefForm {
    let form = BeliefForm.byFamily.get(family);
    if (!form) BeliefForm.byFamily.set(family, (form = new BeliefForm(family)));
    return form;
  }

  fits(): boolean {
    return false;
  }

  store(value: unknown, _name: string, memory: Memory): Layout {
    const at = memory.allocate(this.family.length);
    this.family.write(value as Distribution, memory.data, at);
    return this.family;
  }
}

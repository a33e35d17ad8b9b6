import { MissingRuleError, refuseValue } from '../errors/index.js';
import { entriesOf } from '../linalg/arrays.js';
import { currentRegistry, type Class } from '../registry/index.js';
import { isSubclass } from '../registry/metadata.js';
import { isDensityClass, VARIATE_FORMS, type Density, type VariateForm } from './density.js';
import { GenericDistribution } from './generic/generic-distribution.js';
import { distributionTypes, typeName } from './registration.js';

type Family = Class<Density> & { readonly univariateType?: Class<Density> };

/**
 * The relative of a family that has values of another form: `MvNormal` for `Normal`, `Gamma` for `Wishart`. A family of
 * vectors or matrices names its relative for numbers in a static `univariateType`.
 * @group Distribution utilities
 */
export function promoteVariateType(form: VariateForm, type: Class<Density>): Class<Density> {
  if (!VARIATE_FORMS.includes(form)) refuseValue('form', `one of ${VARIATE_FORMS.join(', ')}`, form);
  if (!isDensityClass(type)) refuseValue('type', 'a class of distributions', type);
  if (isSubclass(type, GenericDistribution)) return type;
  const root = (type as Family).univariateType ?? type;
  const relatives = currentRegistry()
    .types(distributionTypes)
    .map(({ target }): Family => target)
    .filter(({ univariateType }) => univariateType && isSubclass(root, univariateType));
  const found = [type, root, ...relatives].find((family) => formOfClass(family) === form);
  if (found) return found;
  throw new MissingRuleError(`No installed family is the ${form} form of ${typeName(type)}.`);
}

/** A class whose form depends on the instance, such as a lazy product, has none. */
function formOfClass(type: Class<Density>): VariateForm | undefined {
  try {
    return (type.prototype as Density).variateForm();
  } catch {
    return undefined;
  }
}

/**
 * The type of the innermost entries of nested arrays, or `T` itself if it is not an array.
 * @group Distribution utilities
 */
export type DeepElement<T> = T extends string ? T : T extends ArrayLike<infer Entry> ? DeepElement<Entry> : T;

/**
 * The `typeof` of the first innermost entry of nested arrays, typed arrays or mathjs matrices, or that of `value`
 * itself if it is none of these. {@link DeepElement} does the same for types.
 * @group Distribution utilities
 */
export function deepElementType(value: unknown): string {
  const entries = entriesOf(value);
  if (!entries) return typeof value;
  if (!ArrayBuffer.isView(entries)) return deepElementType(entries[0]);
  return entries instanceof BigInt64Array || entries instanceof BigUint64Array ? 'bigint' : 'number';
}

/**
 * An uninformative member of a family: `vague(MvNormal, 3)` is `MvNormal.vague(3)`.
 * @group Distribution utilities
 */
export function vague<D, Sizes extends unknown[]>(type: { vague(...sizes: Sizes): D }, ...sizes: Sizes): D {
  if (typeof type?.vague === 'function') return type.vague(...sizes);
  if (!isDensityClass(type)) refuseValue('The first argument of vague', 'a class of distributions', type);
  throw new MissingRuleError(`${typeName(type)} has no uninformative member: it lacks a static vague method.`);
}

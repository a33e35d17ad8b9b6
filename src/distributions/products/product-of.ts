import type { Domain } from '../../domains/index.js';
import { InvalidInputError, refuseValue } from '../../errors/index.js';
import { checkDensity, Density, VARIATE_FORMS, type VariateForm } from '../density.js';
import { classOf } from '../registration.js';
import { commonSupport } from './supports.js';

/** The sizes of a density's values along each of their axes, as far as those are known. */
type Extents = readonly (number | undefined)[] | undefined;

/** Kept for each product, so that a long fold need not visit its leaves again. */
const knownExtents = new WeakMap<Density, Extents>();

function extentsOf(density: Density): Extents {
  if (knownExtents.has(density)) return knownExtents.get(density);
  const form = density.variateForm();
  if (form === 'univariate') return [];
  return density.support().pointShape() ?? (form && Array.from({ length: VARIATE_FORMS.indexOf(form) }));
}

const describeExtents = (extents: NonNullable<Extents>): string =>
  ['numbers', 'vectors', 'matrices'][extents.length] +
  (extents[0] === undefined ? '' : ` of size ${extents.join('×')}`);

/** Notes what the values of a product are, and refuses an operand whose values are something else. */
function admit(product: Density, before: Density, operand: Density): void {
  const [one, other] = [extentsOf(before), extentsOf(operand)];
  const differs = (size: number | undefined, axis: number): boolean =>
    size !== undefined && (other?.[axis] ?? size) !== size;
  if (one && other && (one.length !== other.length || one.some(differs))) {
    throw new InvalidInputError(
      `${before} and ${operand} cannot be multiplied: one is a density of ${describeExtents(one)}, ` +
        `and the other of ${describeExtents(other)}.`,
    );
  }
  knownExtents.set(product, one?.map((size, axis) => size ?? other?.[axis]) ?? other);
}

/**
 * An unevaluated product of densities of one variable. It is not normalised, so it has no moments.
 * @group Products
 */
export abstract class LazyProduct<T = unknown> extends Density<T> {
  abstract override components(): readonly Density<T>[];

  /** The densities that are multiplied, with nested products opened. */
  leaves(): Density<T>[] {
    return openProducts(this, LazyProduct);
  }

  /** The supports fused by {@link fuseSupports}, or else their intersection. */
  support(): Domain {
    return this.leaves()
      .map((leaf) => leaf.support())
      .reduce(commonSupport);
  }

  logPdf(x: T): number {
    let total = 0;
    for (const leaf of this.leaves()) {
      const term = leaf.logPdf(x);
      if (term === -Infinity) return term;
      total += term;
    }
    return total;
  }

  override isDiscrete(): boolean {
    return this.leaves().some((leaf) => leaf.isDiscrete());
  }

  override variateForm(): VariateForm | undefined {
    return this.leaves().reduce<VariateForm | undefined>((form, leaf) => form ?? leaf.variateForm(), undefined);
  }

  override combinationSymbol(): string {
    return '×';
  }
}

/** The operands under `root`, from left to right, with every product of the given class opened. */
export function openProducts<T>(root: Density<T>, type: typeof LazyProduct | typeof ProductOf): Density<T>[] {
  const operands: Density<T>[] = [];
  const pending = [root];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next instanceof type) for (const part of next.components().toReversed()) pending.push(part as Density<T>);
    else operands.push(next);
  }
  return operands;
}

/**
 * The unevaluated product of two densities, which {@link GenericProd} returns where there is no closed form.
 * @group Products
 */
export class ProductOf<T = unknown> extends LazyProduct<T> {
  constructor(
    /** The first density. */
    readonly left: Density<T>,
    /** The second density. */
    readonly right: Density<T>,
  ) {
    super();
    admit(this, checkDensity(left, 'The left operand'), checkDensity(right, 'The right operand'));
  }

  components(): readonly Density<T>[] {
    return [this.left, this.right];
  }
}

/**
 * The unevaluated product of many densities of one class, as a flat list.
 * @group Products
 */
export class LinearizedProductOf<T = unknown> extends LazyProduct<T> {
  /** Longer products may share this list; only the first `count` entries belong to this one. */
  private members: Density<T>[];
  private count: number;

  /** @param members One or more densities of the same class. */
  constructor(members: readonly Density<T>[]) {
    super();
    if (!Array.isArray(members) || members.length === 0) refuseValue('members', 'a list of densities', members);
    this.members = Array.from(members, (member: Density<T>) => checkMember(member, members[0]));
    this.count = members.length;
    this.members.forEach((member, i) => admit(this, i > 0 ? this : member, member));
  }

  components(): readonly Density<T>[] {
    return this.members.slice(0, this.count);
  }

  override componentCount(): number {
    return this.count;
  }

  /** @internal */
  first(): Density<T> {
    return this.members[0];
  }

  /** The product with one more density of the same class. A run of these takes constant time for each. */
  times(member: Density<T>): LinearizedProductOf<T> {
    const longer = new LinearizedProductOf([checkMember(member, this.first())]);
    admit(longer, this, member);
    longer.members = this.members.length === this.count ? this.members : this.members.slice(0, this.count);
    longer.count = longer.members.push(member);
    return longer;
  }
}

function checkMember<T>(member: Density<T>, first: Density<T>): Density<T> {
  const name = 'Each member of a LinearizedProductOf';
  if (classOf(checkDensity(member, name)) === classOf(first)) return member;
  return refuseValue(name, `of the class of ${first}`, member);
}

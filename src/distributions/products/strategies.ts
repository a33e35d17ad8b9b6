import { NotComputableError, refuseValue } from '../../errors/index.js';
import { currentRegistry, type Class } from '../../registry/index.js';
import { checkDensity, Density, isDensityClass } from '../density.js';
import type { Distribution } from '../distribution.js';
import { classOf, typeName } from '../registration.js';
import { genericProd } from './generic-product.js';
import { ProductOf } from './product-of.js';
import { closedProd, findClosedForm, prodRules } from './rule.js';

/**
 * How {@link prod} multiplies two densities. Extend it, or one of its subclasses, for a strategy of your own.
 * @group Products
 */
export abstract class ProdStrategy {
  /** The product of two densities of the same variable. */
  abstract multiply<T>(left: Density<T>, right: Density<T>): Density<T>;
}

/**
 * Gives the normalised closed form, or throws a {@link MissingRuleError} that names both classes.
 * @group Products
 */
export class ClosedProd extends ProdStrategy {
  multiply<T>(left: Density<T>, right: Density<T>): Distribution<T> {
    return closedProd(left, right);
  }
}

/**
 * Gives the closed form where there is one, also between the leaves of existing products. The rest stays unevaluated,
 * as a {@link ProductOf}, or as a {@link LinearizedProductOf} for three or more of one class.
 * @group Products
 */
export class GenericProd extends ProdStrategy {
  multiply<T>(left: Density<T>, right: Density<T>): Density<T> {
    return genericProd(left, right);
  }
}

/**
 * A class of densities that may say how to express other densities exactly as its own members.
 * @group Products
 */
export type ConvertibleClass<D extends Density> = Class<D> & {
  /** The same density as a member of this class, or undefined if it is not one. */
  convert?(density: Density): Density | undefined;
};

function prodAs<T>(type: ConvertibleClass<Density>, left: Density<T>, right: Density<T>): Density<T> {
  if (type === ProductOf) return new ProductOf(left, right);
  const product: Density = genericProd(left, right);
  const converted = product instanceof type ? product : type.convert?.(product);
  if (converted instanceof type) return converted as Density<T>;
  throw new NotComputableError(
    `The product of ${left} and ${right} is ${product}, which cannot be converted exactly to ${typeName(type)}.`,
  );
}

/**
 * Gives the product as a member of one class. The conversion is exact, or else an error.
 * @group Products
 */
export class PreserveTypeProd<D extends Density = Density> extends ProdStrategy {
  constructor(
    /** The class of the result. */
    readonly type: ConvertibleClass<D>,
  ) {
    super();
    if (!isDensityClass(type)) refuseValue('The argument of PreserveTypeProd', 'a class of distributions', type);
  }

  multiply<T>(left: Density<T>, right: Density<T>): Density<T> {
    return prodAs(this.type, left, right);
  }
}

/**
 * {@link PreserveTypeProd} with the class of the left operand.
 * @group Products
 */
export class PreserveTypeLeftProd extends ProdStrategy {
  /** The operand whose class is kept. */
  readonly side = 'left';

  multiply<T>(left: Density<T>, right: Density<T>): Density<T> {
    return prodAs(classOf(left), left, right);
  }
}

/**
 * {@link PreserveTypeProd} with the class of the right operand.
 * @group Products
 */
export class PreserveTypeRightProd extends ProdStrategy {
  /** The operand whose class is kept. */
  readonly side = 'right';

  multiply<T>(left: Density<T>, right: Density<T>): Density<T> {
    return prodAs(classOf(right), left, right);
  }
}

/**
 * The strategy that suits two densities, or two classes of them: {@link ClosedProd} if the current registry has a
 * rule for them, and otherwise {@link GenericProd}.
 * @group Products
 */
export function defaultProdRule(left: Density | Class<Density>, right: Density | Class<Density>): ProdStrategy {
  const classes = [left, right].map((side) =>
    isDensityClass(side) ? side : classOf(checkDensity(side, 'An operand')),
  );
  const closed =
    left instanceof Density && right instanceof Density
      ? findClosedForm(left, right)
      : currentRegistry().findRule(prodRules, classes);
  return closed ? new ClosedProd() : new GenericProd();
}

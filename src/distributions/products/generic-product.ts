import { ImproperDensityError } from '../../errors/index.js';
import type { Density } from '../density.js';
import { classOf } from '../registration.js';
import { LinearizedProductOf, openProducts, ProductOf } from './product-of.js';
import { findClosedForm } from './rule.js';

/** The closed product, if there is one. An improper one stays unevaluated: a later operand may make it proper. */
function tryClosed(left: Density, right: Density): Density | undefined {
  const form = findClosedForm(left, right);
  try {
    return form?.[0].prod(form[1], form[2]);
  } catch (error) {
    if (error instanceof ImproperDensityError) return undefined;
    throw error;
  }
}

const representative = (operand: Density): Density =>
  operand instanceof LinearizedProductOf ? operand.first() : operand;

const membersOf = (operand: Density): readonly Density[] =>
  operand instanceof LinearizedProductOf ? operand.components() : [operand];

/** Multiplies `leaf` into the first operand with which it has a closed form. Returns what must be placed afresh. */
function merge(operands: Density[], leaf: Density): Density[] | undefined {
  for (const [position, operand] of operands.entries()) {
    const product = tryClosed(representative(operand), leaf);
    if (product) return [product, ...membersOf(operands.splice(position, 1)[0]).slice(1)];
  }
  return undefined;
}

/** Adds a leaf that has no closed form with any operand. The third of one class gathers them into a list. */
function append(operands: Density[], leaf: Density): void {
  const alike = operands.filter((operand) => classOf(representative(operand)) === classOf(leaf));
  const list = alike.find((operand) => operand instanceof LinearizedProductOf);
  if (list) {
    operands[operands.indexOf(list)] = list.times(leaf);
  } else if (alike.length < 2) {
    operands.push(leaf);
  } else {
    operands[operands.indexOf(alike[0])] = new LinearizedProductOf([...alike, leaf]);
    for (const gathered of alike.slice(1)) operands.splice(operands.indexOf(gathered), 1);
  }
}

export function genericProd<T>(left: Density<T>, right: Density<T>): Density<T> {
  const [one, other] = [left, right].map((side): Density[] => openProducts(side, ProductOf));
  const size = (side: Density[]): number =>
    side.reduce((count, operand) => count + (operand instanceof LinearizedProductOf ? operand.componentCount() : 1), 0);
  // The smaller side joins the larger, so that a long fold takes linear time from either end.
  const [operands, joining] = size(other) > Math.max(2, size(one)) ? [other, one] : [one, other];
  const pending = joining.flatMap(membersOf).reverse();
  for (let leaf = pending.pop(); leaf; leaf = pending.pop()) {
    const loose = merge(operands, leaf);
    if (loose) for (const density of loose.reverse()) pending.push(density);
    else append(operands, leaf);
  }
  return operands.reduce((product, operand) => new ProductOf(product, operand)) as Density<T>;
}

import type { Class, ClassReference } from '../../registry/index.js';

/**
 * What a rule needs as one of its operands. A class in a need matches a layout that is an instance of it, and a layout
 * whose values are. With no classes, every layout matches.
 * @group Rules
 */
export interface Need {
  /** Which function made it. */
  readonly kind: 'constant' | 'message' | 'marginal' | 'joint' | 'expansion';
  /** The layouts or values accepted. */
  readonly classes: readonly (Class | ClassReference)[];
  /** For a joint posterior, its ports. */
  readonly ports: readonly string[];
}

/**
 * The port must hold a constant or an observed value.
 * @group Rules
 */
export function constant(...classes: ClassReference[]): Need {
  return { kind: 'constant', classes, ports: [] };
}

/**
 * The sum-product message from the port's variable: a likelihood at `out`, and a belief at every other port, where a
 * constant of a matching layout serves too.
 * @group Rules
 */
export function message(...classes: ClassReference[]): Need {
  return { kind: 'message', classes, ports: [] };
}

/**
 * The posterior of the port's variable, or a constant of a matching layout. A message computed from posteriors is
 * variational.
 * @group Rules
 */
export function marginal(...classes: ClassReference[]): Need {
  return { kind: 'marginal', classes, ports: [] };
}

/**
 * The joint posterior of ports that exchange sum-product messages, as the factor's `joint` rule gives it.
 * Its key in `needs` is free.
 * @group Rules
 */
export function jointOf(...ports: string[]): Need {
  return { kind: 'joint', classes: [], ports };
}

/**
 * What the factor's `expansion` rule gave: its local approximation. Zeros must mean that the factor says nothing
 * about its inputs. Its key in `needs` is free.
 * @group Rules
 */
export function expansion(): Need {
  return { kind: 'expansion', classes: [], ports: [] };
}

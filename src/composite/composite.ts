import { describeValue, InvalidInputError, NotComputableError, refuseValue } from '../errors/index.js';
import { Displayable } from './displayable.js';
import { callStencil, joinStencil, type Stencil } from './stencil.js';

/**
 * The position of a component, counted from 0, or a list of positions that leads through nested composites.
 * @group Composite types
 */
export type ComponentPath = number | readonly number[];

function checkPosition(owner: Composite, position: unknown, count = owner.componentCount()): number {
  if (Number.isInteger(position) && (position as number) >= 0 && (position as number) < count)
    return position as number;
  const available = owner.componentCount();
  const range = available === 0 ? 'It has no components' : `Its components are numbered 0 to ${available - 1}`;
  throw new InvalidInputError(`${owner} has no component at ${describeValue(position)}. ${range}.`);
}

function splitPath(owner: Composite, path: ComponentPath): [position: number, rest: number[]] {
  const [first, ...rest] = Array.isArray(path) ? (path as number[]) : [path];
  return [checkPosition(owner, first), rest as number[]];
}

function nestedComposite(owner: Composite, position: number): Composite {
  const part = owner.components()[position];
  return part instanceof Composite ? part : refuseValue(`Component ${position} of ${owner}`, 'a composite', part);
}

/**
 * An object that may consist of components. A subclass becomes composite by overriding
 * {@link Composite.components}.
 *
 * @typeParam Part The type of the components.
 * @example
 * ```ts
 * const cube = new UnitCube(3);
 * cube.component(0); // [0, 1]
 * cube.componentRange(0, 2); // the first two sides
 * ```
 * @group Composite types
 */
export abstract class Composite<Part = unknown> extends Displayable {
  /** The components, in order. The default is none. */
  components(): readonly Part[] {
    return [];
  }

  /** Whether there are any components. */
  isComposite(): boolean {
    return this.componentCount() > 0;
  }

  /** The number of components. */
  componentCount(): number {
    return this.components().length;
  }

  /** The component at a position, counted from 0. Further positions index that component in turn. */
  component(position: number, ...deeper: readonly number[]): Part {
    checkPosition(this, position);
    if (deeper.length === 0) return this.components()[position];
    return nestedComposite(this, position).component(deeper[0], ...deeper.slice(1)) as Part;
  }

  /** The components from `start` up to, but not including, `end`. */
  componentRange(start: number, end: number = this.componentCount()): Part[] {
    const limit = this.componentCount() + 1;
    return this.components().slice(checkPosition(this, start, limit), checkPosition(this, end, limit));
  }

  /** A copy in which one component is replaced. The class must have a `rebuild` method. */
  withComponent(path: ComponentPath, value: Part): Composite<Part> {
    const [position, rest] = splitPath(this, path);
    if (!this.rebuild) {
      throw new NotComputableError(`The components of ${this} cannot be replaced: its class has no rebuild method.`);
    }
    const part = rest.length === 0 ? value : (nestedComposite(this, position).withComponent(rest, value) as Part);
    return this.rebuild(this.components().with(position, part));
  }

  /** The symbol that stands between the components in the readable form, such as `∪`. */
  combinationSymbol(): string | undefined {
    return undefined;
  }

  /** The components joined by the combination symbol, or else listed after the class's name. */
  override displayStencil(): Stencil {
    const [symbol, parts] = [this.combinationSymbol(), this.components()];
    const joined = symbol !== undefined && parts.length > 0;
    return joined ? joinStencil(parts, ` ${symbol} `) : callStencil(this.constructor.name, ...parts);
  }

  /** Components that are joined by a symbol need parentheses. */
  override needsParentheses(): boolean {
    return this.combinationSymbol() !== undefined && this.componentCount() > 1;
  }

  /** Makes an object like this one from other components. */
  protected rebuild?(components: readonly Part[]): Composite<Part>;
}

/**
 * A composite whose components can be set in place. Domains and maps are immutable, and have
 * {@link Composite.withComponent} instead.
 * @group Composite types
 */
export abstract class MutableComposite<Part = unknown> extends Composite<Part> {
  /** Sets one component. An immutable composite along the path is replaced by a changed copy. */
  setComponent(path: ComponentPath, value: Part): void {
    const [position, rest] = splitPath(this, path);
    if (rest.length === 0) return this.storeComponent(position, value);
    const inner = nestedComposite(this, position);
    if (inner instanceof MutableComposite) inner.setComponent(rest, value);
    else this.storeComponent(position, inner.withComponent(rest, value) as Part);
  }

  /** Stores a component at a position that has been checked. */
  protected abstract storeComponent(position: number, value: Part): void;
}

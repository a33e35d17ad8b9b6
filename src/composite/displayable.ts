import { renderCompact, renderMultiline } from './render.js';
import { callStencil, type Stencil } from './stencil.js';

/**
 * An object with a readable form, which `String` and `console.log` show. A subclass overrides
 * {@link Displayable.displayStencil}.
 *
 * @example
 * ```ts
 * class Line extends Displayable {
 *   override displayStencil() {
 *     return [2, ' * x + ', [1, 0]];
 *   }
 * }
 * console.log(new Line()); // 2 * x + [1, 0]
 * ```
 * @group Composite types
 */
export abstract class Displayable {
  /** The text and the objects that make up the readable form. The default is the class's name. */
  displayStencil(): Stencil {
    return callStencil(this.constructor.name);
  }

  /** The letter of the symbols that stand for objects like this one in a multi-line form. */
  displayLetter(): string {
    return 'C';
  }

  /** Whether the readable form needs parentheses inside another. */
  needsParentheses(): boolean {
    return false;
  }

  /** The readable form on one line. */
  toString(): string {
    return renderCompact(this);
  }

  /** The readable form in which long and repeated parts get a symbol, and a line that defines it. */
  toMultilineString(): string {
    return renderMultiline(this);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](remainingDepth: number | null, options?: { depth?: unknown }): string {
    const nested = typeof options?.depth === 'number' && remainingDepth !== options.depth;
    return nested ? this.toString() : this.toMultilineString();
  }
}

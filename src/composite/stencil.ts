/**
 * How an object is displayed. Strings appear as they are, and every other entry is replaced by its own
 * readable form, or by a symbol such as `D₁` that is defined on a later line.
 * @group Composite types
 */
export type Stencil = readonly unknown[];

/**
 * The stencil of `parts` with `separator` between them.
 * @group Composite types
 */
export function joinStencil(parts: readonly unknown[], separator: string): Stencil {
  return parts.flatMap((part, position) => {
    const entry = typeof part === 'string' ? JSON.stringify(part) : part;
    return position === 0 ? [entry] : [separator, entry];
  });
}

/**
 * The stencil of a call, such as `Ball(2, [0, 1])`.
 * @group Composite types
 */
export function callStencil(name: string, ...parameters: readonly unknown[]): Stencil {
  return [`${name}(`, ...joinStencil(parameters, ', '), ')'];
}

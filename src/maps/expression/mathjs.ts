import { derivative, parse } from 'mathjs';

/** A node of a mathjs syntax tree, as far as it is read here. */
export interface SyntaxNode {
  readonly type: string;
  readonly value?: unknown;
  readonly name?: string;
  readonly fn?: string | SyntaxNode;
  readonly args?: readonly SyntaxNode[];
  readonly items?: readonly SyntaxNode[];
  readonly content?: SyntaxNode;
  toString(): string;
}

export interface Mathjs {
  parse(text: string): SyntaxNode;
  derivative(node: SyntaxNode, variable: string, options: { simplify: boolean }): SyntaxNode;
}

/** mathjs, for bundlers, which leave it out when no expression is parsed. Node uses mathjs-node.ts. */
export const loadMathjs = (): Mathjs => ({ parse, derivative }) as unknown as Mathjs;

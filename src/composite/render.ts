import type { Displayable } from './displayable.js';
import { formatValue } from './format.js';

/** Parts nested more deeply than this appear as an ellipsis. */
const DEEPEST_PART = 8;
/** In the multi-line form, a part longer than this gets a line of its own. */
const LONGEST_INLINE_PART = 20;
/** A repeated part this short is easier to read than a symbol. */
const LONGEST_REPEATED_PART = 12;

const subscript = (count: number): string => String(count).replace(/\d/g, (digit) => '₀₁₂₃₄₅₆₇₈₉'[Number(digit)]);

function hasStencil(entry: unknown): entry is Displayable {
  return typeof (entry as Partial<Displayable> | null | undefined)?.displayStencil === 'function';
}

/** An entry of a stencil, with its own stencil expanded. Parts that read the same are one object. */
interface Part {
  readonly text: string;
  readonly pieces: readonly (Part | string)[];
  readonly letter: string;
  readonly parenthesised: boolean;
}

function joinPieces(pieces: Part['pieces'], show: (part: Part) => string): string {
  return pieces.map((piece) => (typeof piece === 'string' ? piece : show(piece))).join('');
}

const enclose = (part: Part, text: string): string => (part.parenthesised ? `(${text})` : text);

function expand(entry: unknown, depth: number, known: Map<string, Part>): Part | string {
  if (typeof entry === 'string') return entry;
  if (!hasStencil(entry) && !Array.isArray(entry)) return formatValue(entry);
  if (depth > DEEPEST_PART) return '…';
  const pieces = hasStencil(entry)
    ? entry.displayStencil().map((inner) => expand(inner, depth + 1, known))
    : [formatValue(entry)];
  const text = joinPieces(pieces, (part) => enclose(part, part.text));
  const part = known.get(text) ?? {
    text,
    pieces,
    letter: hasStencil(entry) ? entry.displayLetter() : Array.isArray(entry[0]) ? 'A' : 'v',
    parenthesised: hasStencil(entry) && entry.needsParentheses(),
  };
  known.set(text, part);
  return part;
}

export function renderCompact(object: Displayable): string {
  return (expand(object, 0, new Map()) as Part).text;
}

export function renderMultiline(object: Displayable): string {
  const known = new Map<string, Part>();
  const root = expand(object, 0, known) as Part;
  const uses = new Map<Part | string, number>();
  for (const { pieces } of known.values()) for (const piece of pieces) uses.set(piece, (uses.get(piece) ?? 0) + 1);

  const symbols = new Map<Part, string>();
  const lettersUsed = new Map<string, number>();
  const show = (part: Part): string => {
    const longest = (uses.get(part) ?? 0) > 1 ? LONGEST_REPEATED_PART : LONGEST_INLINE_PART;
    if (part.text.length <= longest) return enclose(part, part.text);
    if (!symbols.has(part)) {
      const count = (lettersUsed.get(part.letter) ?? 0) + 1;
      lettersUsed.set(part.letter, count);
      symbols.set(part, part.letter + subscript(count));
    }
    return symbols.get(part) as string;
  };

  const lines = [joinPieces(root.pieces, show)];
  if (symbols.size > 0) lines.push('');
  // A definition may name further parts, which this loop then reaches.
  for (const [part, symbol] of symbols) lines.push(`${symbol} = ${joinPieces(part.pieces, show)}`);
  return lines.join('\n');
}

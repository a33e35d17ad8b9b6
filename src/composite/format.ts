const LONGEST_LIST = 12;
const DEEPEST_LIST = 4;

function formatList(items: ArrayLike<unknown>, depth: number): string {
  if (depth >= DEEPEST_LIST) return '…';
  const shown = Array.from({ length: Math.min(items.length, LONGEST_LIST) }, (_, i) => formatAt(items[i], depth + 1));
  if (items.length > LONGEST_LIST) shown.push(`… ${items.length - LONGEST_LIST} more`);
  return shown.join(', ');
}

function formatAt(value: unknown, depth: number): string {
  if (typeof value === 'number') return String(value).replace('Infinity', '∞');
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return value.name || 'f';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return `[${formatList(value as ArrayLike<unknown>, depth)}]`;
  if (value instanceof Set) return `{${formatList([...value], depth)}}`;
  if (typeof value.toString === 'function' && value.toString !== Object.prototype.toString) return String(value);
  if (depth >= DEEPEST_LIST) return '{…}';
  const entries = Object.entries(value).map(([key, entry]) => `${key}: ${formatAt(entry, depth + 1)}`);
  return `{ ${entries.join(', ')} }`;
}

/**
 * The compact text of a value, as it appears inside a display stencil. Long lists are cut short.
 * @group Composite types
 */
export function formatValue(value: unknown): string {
  return formatAt(value, 0);
}

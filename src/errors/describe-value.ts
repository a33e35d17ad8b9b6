const LONGEST_QUOTE = 40;

/**
 * Says what a value is, briefly, for an error message: `the string "2"`, `an array of 3 entries`.
 * @group Errors
 */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') {
    const shown = value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value;
    return `the string ${JSON.stringify(shown)}`;
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value === 'bigint') return `the bigint ${value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const { length } = value as ArrayLike<unknown>;
    return `an array of ${length} ${length === 1 ? 'entry' : 'entries'}`;
  }
  const className = (value.constructor as { name?: string } | undefined)?.name;
  return className && className !== 'Object' ? `an instance of ${className}` : 'an object';
}

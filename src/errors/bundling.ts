let isPartial = false;

/** Records whether the program is a browser bundle that leaves parts of the library out. */
export function setPartialBundle(partial: boolean): void {
  isPartial = partial;
}

/** A last sentence for an error that a part left out of the bundle could explain. Empty anywhere else. */
export function bundlingAdvice(): string {
  if (!isPartial) return '';
  return " This bundle holds only the parts of marginalia that its imports call for. For all, add: import 'marginalia/all';";
}

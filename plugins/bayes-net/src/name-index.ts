import { quote, quoteList } from './names.js';

/** Finds names in a list. An accent typed as one character also finds one stored as two, as macOS may store it. */
export class NameIndex {
  private readonly exact: ReadonlyMap<string, number>;
  /** By composed form. Names that share one must be given exactly. */
  private composed: Map<string, number | undefined> | undefined;

  constructor(readonly names: readonly string[]) {
    this.exact = new Map(names.map((name, position) => [name, position]));
  }

  positionOf(name: string): number | undefined {
    return this.exact.get(name) ?? (this.composed ??= this.compose()).get(name.normalize());
  }

  private compose(): Map<string, number | undefined> {
    const composed = new Map<string, number | undefined>();
    this.names.forEach((name, position) => {
      const key = name.normalize();
      composed.set(key, composed.has(key) ? undefined : position);
    });
    return composed;
  }
}

export function unknownState(variable: string, state: string, states: readonly string[]): string {
  return `${quote(variable)} has no state ${quote(state)}. Its states are ${quoteList(states)}.`;
}

export function unknownVariable(name: string, names: readonly string[]): string {
  const known = names.length > 0 ? `The variables are ${quoteList(names)}.` : 'The network has none.';
  return `There is no variable ${quote(name)}. ${known}`;
}

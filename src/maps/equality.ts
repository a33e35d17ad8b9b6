/** Compares the defining values of two objects: arrays in order, Sets in any order, and the rest by `sameLeaf`. */
export function sameValues(a: unknown, b: unknown, sameLeaf: (a: unknown, b: unknown) => boolean): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((entry, i) => sameValues(entry, b[i], sameLeaf));
  }
  if (!(a instanceof Set && b instanceof Set)) return sameLeaf(a, b);
  const covers = (one: Set<unknown>, other: Set<unknown>): boolean =>
    [...other].every((entry) => one.has(entry) || [...one].some((own) => sameValues(own, entry, sameLeaf)));
  return covers(a, b) && covers(b, a);
}

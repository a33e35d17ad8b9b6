import { isFlat, shapesClash } from '../maps/points.js';
import { boxOfParts, IntersectDomain, SetdiffDomain, toOperands, UnionDomain } from './combined.js';
import { EmptySpace, FullSpace, type Domain } from './domain.js';
import { finiteDomain, FiniteDomain, type DomainLike } from './finite.js';
import { Interval } from './interval.js';
import { askPairRule } from './registration.js';

type Merge = (a: Domain, b: Domain) => Domain | undefined;

/** Replaces pairs by what `merge` makes of them, until it makes nothing more. */
function mergePairs(domains: readonly Domain[], merge: Merge, kept: Domain[] = []): Domain[] {
  for (let next of domains) {
    for (let i = kept.length - 1; i >= 0; i--) {
      const merged = merge(kept[i], next);
      if (!merged) continue;
      kept.splice(i, 1);
      [next, i] = [merged, kept.length];
    }
    kept.push(next);
  }
  return kept;
}

/** The operands of nested operations of one kind. Other lazy operands come in their simplest form. */
function flatten(domains: readonly Domain[], kind: typeof UnionDomain | typeof IntersectDomain): Domain[] {
  return domains.flatMap((domain) => {
    const simplest = domain instanceof kind ? domain : resolved(domain);
    return simplest instanceof kind ? flatten(simplest.components(), kind) : [simplest];
  });
}

/** A domain keeps its class, unless it is a lazy operation, or a plain interval or finite set in disguise. */
function resolved(domain: Domain): Domain {
  const simplest = domain.equalDomain();
  const isLazy = [UnionDomain, IntersectDomain, SetdiffDomain].some((kind) => domain instanceof kind);
  return isLazy || simplest instanceof FiniteDomain || simplest instanceof Interval ? simplest : domain;
}

/** A shortcut for long lists of intervals. */
const haveGap = (a: Domain, b: Domain): boolean =>
  a instanceof Interval && b instanceof Interval && (a.upper < b.lower || b.upper < a.lower);

const mergeUnion: Merge = (a, b) => {
  if (haveGap(a, b)) return undefined;
  return b.isSubsetOf(a) ? a : a.isSubsetOf(b) ? b : askPairRule('union', a, b);
};

/**
 * The union of domains, simplified by the installed rules. On the real line, the result's components are disjoint
 * intervals in increasing order, followed by one finite set of the isolated points if there are any.
 *
 * @example
 * ```ts
 * String(unionDomain(new Interval(4, 5), new Interval(0, 2), new Interval(1, 3))); // [0, 3] ∪ [4, 5]
 * ```
 * @group Set operations
 */
export function unionDomain<T>(...domains: readonly DomainLike<T>[]): Domain<T> {
  const operands = toOperands(domains, 'union');
  const parts = flatten(operands, UnionDomain).filter((part) => !part.isEmpty());
  const extended = mergePairs(
    parts.filter((part) => !(part instanceof FiniteDomain)),
    mergeUnion,
  );

  const isolated: unknown[] = [];
  for (const x of parts.flatMap((part) => (part instanceof FiniteDomain ? part.elements() : []))) {
    if (extended.some((part) => part.contains(x))) continue;
    const point = finiteDomain([x]);
    const absorbs = extended.some((part) => askPairRule('union', part, point));
    if (absorbs) mergePairs([point], mergeUnion, extended);
    else isolated.push(x);
  }

  if (extended.every((part) => part instanceof Interval)) extended.sort((a, b) => a.lower - b.lower);
  const result: Domain[] = isolated.length > 0 ? [...extended, finiteDomain(isolated)] : extended;
  if (result.length === 0) return (operands.find((part) => part.pointShape()) ?? new EmptySpace<T>()).emptySpace();
  return (result.length === 1 ? result[0] : new UnionDomain(...result)) as Domain<T>;
}

/** The members of a finite domain that pass a test. */
function filtered(domain: Domain, test: (x: unknown) => boolean): Domain | undefined {
  const elements = domain.elements();
  const passing = elements?.filter(test);
  return passing && (passing.length === elements?.length ? domain : finiteDomain(passing, domain));
}

function boxesMiss(a: Domain, b: Domain): boolean {
  const shape = a.pointShape() ?? b.pointShape();
  if (shapesClash(a.pointShape(), b.pointShape())) return true;
  return isFlat(shape) && boxOfParts([a, b], shape, 'common').isEmpty();
}

const mergeIntersection: Merge = (a, b) => {
  if (a.isSubsetOf(b)) return a;
  if (b.isSubsetOf(a)) return b;
  const found =
    askPairRule('intersect', a, b) ?? filtered(a, (x) => b.contains(x)) ?? filtered(b, (x) => a.contains(x));
  if (found) return found.isEmpty() ? a.emptySpace() : resolved(found);
  return boxesMiss(a, b) ? a.emptySpace() : (intersectParts(a, b) ?? intersectParts(b, a));
};

/** Takes the intersection inside a union or a difference, where that makes something simpler. */
function intersectParts(combined: Domain, other: Domain): Domain | undefined {
  if (combined instanceof UnionDomain) {
    const parts = combined.components().map((part) => mergeIntersection(part, other));
    return parts.every((part) => part !== undefined) ? unionDomain(...parts) : undefined;
  }
  if (!(combined instanceof SetdiffDomain)) return undefined;
  const [kept, removed] = combined.components();
  if (other.isSubsetOf(removed)) return other.emptySpace();
  const common = mergeIntersection(kept, other);
  return common && setdiffDomain(common, removed);
}

/**
 * The intersection of domains, simplified by the installed rules.
 *
 * @example
 * ```ts
 * intersectDomain(new Integers(), new Interval(0.5, 3)).elements(); // [1, 2, 3]
 * ```
 * @group Set operations
 */
export function intersectDomain<T>(...domains: readonly DomainLike<T>[]): Domain<T> {
  const parts = mergePairs(flatten(toOperands(domains, 'intersection'), IntersectDomain), mergeIntersection);
  return (parts.length > 1 ? new IntersectDomain(...parts) : (parts[0] ?? new FullSpace())) as Domain<T>;
}

function simpleDifference(kept: Domain, removed: Domain): Domain | undefined {
  if (haveGap(kept, removed)) return kept;
  if (kept.isSubsetOf(removed)) return kept.emptySpace();
  const found = askPairRule('subtract', kept, removed) ?? filtered(kept, (x) => !removed.contains(x));
  if (found) return resolved(found);
  if (kept instanceof UnionDomain) {
    const parts = kept.components().map((part) => simpleDifference(part, removed));
    if (parts.every((part) => part !== undefined)) return unionDomain(...parts);
  }
  return mergeIntersection(kept, removed)?.isEmpty() ? kept : undefined;
}

/**
 * The members of `kept` that are not in `removed`, simplified by the installed rules.
 *
 * @example
 * ```ts
 * String(setdiffDomain(new Interval(0, 3), new Interval(1, 2))); // [0, 1) ∪ (2, 3]
 * ```
 * @group Set operations
 */
export function setdiffDomain<T>(kept: DomainLike<T>, removed: DomainLike): Domain<T> {
  const [whole, cut] = toOperands<unknown>([kept, removed], 'difference').map(resolved);
  const [start, ...earlier] = whole instanceof SetdiffDomain ? whole.components() : [whole];
  let rest = start;
  const unresolved: Domain[] = [];
  for (const part of flatten([...earlier, cut], UnionDomain)) {
    const smaller = simpleDifference(rest, part);
    if (smaller) rest = smaller;
    else unresolved.push(part);
  }
  if (rest.isEmpty()) return whole.emptySpace() as Domain<T>;
  return (unresolved.length === 0 ? rest : new SetdiffDomain(rest, unionDomain(...unresolved))) as Domain<T>;
}

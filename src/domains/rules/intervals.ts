import { affineParts, AffineMap } from '../../maps/affine.js';
import { canonicalMap } from '../../maps/canonical.js';
import { intervalMap } from '../../maps/interval-map.js';
import type { Map } from '../../maps/map.js';
import { UnionDomain } from '../combined.js';
import type { Domain } from '../domain.js';
import { finiteDomain, FiniteDomain, Point } from '../finite.js';
import type { CanonicalForm } from '../forms.js';
import { Interval } from '../interval.js';
import { ChebyshevInterval, HalfLine } from '../named-intervals.js';
import { Integers, NaturalNumbers } from '../numbers.js';
import { differenceRule, imageRule, intersectionRule, subsetRule, unionRule } from '../registration.js';
import { sameDefinition } from '../relations.js';
import { unionDomain } from '../set-operations.js';

/** An interval with more whole numbers than this keeps its intersection with them lazy. */
const MOST_LISTED_INTEGERS = 10_000;

/** Whether `a` reaches at least as far down as `b`. */
const startsFirst = (a: Interval, b: Interval): boolean =>
  a.lower < b.lower || (a.lower === b.lower && (!a.leftOpen || b.leftOpen));

const endsLast = (a: Interval, b: Interval): boolean =>
  a.upper > b.upper || (a.upper === b.upper && (!a.rightOpen || b.rightOpen));

/** The interval with the lower end of one and the upper end of another. */
const spanning = ({ lower, leftOpen }: Interval, { upper, rightOpen }: Interval): Interval =>
  new Interval(lower, upper, { leftOpen, rightOpen });

const common = (a: Interval, b: Interval): Interval => spanning(startsFirst(a, b) ? b : a, endsLast(a, b) ? b : a);

@canonicalMap(Interval, 'equal')
class DegenerateInterval {
  canonical(interval: Interval): Domain | undefined {
    const elements = interval.elements();
    return elements && finiteDomain(elements, interval);
  }
}

@canonicalMap(Interval)
@imageRule(Interval)
class IntervalImages {
  canonical(interval: Interval): CanonicalForm | undefined {
    const { lower, upper, leftOpen, rightOpen } = interval;
    if (lower >= upper || (lower === -Infinity && upper === Infinity)) return undefined;
    const form = (domain: Interval, map: Map): CanonicalForm | undefined =>
      sameDefinition(domain, interval) ? undefined : { domain, map };
    if (lower === -Infinity) return form(new HalfLine({ open: rightOpen }), new AffineMap(-1, upper));
    if (upper === Infinity) return form(new HalfLine({ open: leftOpen }), intervalMap(0, upper, lower, upper));
    const standard = leftOpen || rightOpen ? new Interval(-1, 1, { leftOpen, rightOpen }) : new ChebyshevInterval();
    return form(standard, new AffineMap(upper / 2 - lower / 2, lower / 2 + upper / 2));
  }

  image({ lower, upper, leftOpen, rightOpen }: Interval, map: Map): Domain | undefined {
    if (!map.isAffine() || map.outputShape()?.length !== 0) return undefined;
    const [[slope]] = affineParts(map).linear;
    const [from, to] = [lower, upper].map((end) => (Number.isFinite(end) ? (map.apply(end) as number) : slope * end));
    if (slope > 0) return new Interval(from, to, { leftOpen, rightOpen });
    return new Interval(to, from, { leftOpen: rightOpen, rightOpen: leftOpen });
  }
}

@subsetRule(Interval, Interval)
@unionRule(Interval, Interval)
@intersectionRule(Interval, Interval)
@differenceRule(Interval, Interval)
class TwoIntervals {
  isSubset(inner: Interval, outer: Interval): boolean {
    return startsFirst(outer, inner) && endsLast(outer, inner);
  }

  union(a: Interval, b: Interval): Domain | undefined {
    const { lower, upper, leftOpen, rightOpen } = common(a, b);
    const joined = lower < upper || (lower === upper && !(leftOpen && rightOpen));
    return joined ? spanning(startsFirst(a, b) ? a : b, endsLast(a, b) ? a : b) : undefined;
  }

  intersect(a: Interval, b: Interval): Domain {
    return common(a, b);
  }

  subtract(kept: Interval, removed: Interval): Domain {
    if (removed.isEmpty()) return kept;
    const below = new Interval(-Infinity, removed.lower, { rightOpen: !removed.leftOpen });
    const above = new Interval(removed.upper, Infinity, { leftOpen: !removed.rightOpen });
    return unionDomain(common(kept, below), common(kept, above));
  }
}

@unionRule(Interval, Point)
@differenceRule(Interval, FiniteDomain)
class IntervalAndPoints {
  union(interval: Interval, point: FiniteDomain): Domain | undefined {
    const { lower, upper, leftOpen, rightOpen } = interval;
    const [first, last] = [lower, upper].map((end) => Number.isFinite(end) && point.contains(end));
    if (!first && !last) return undefined;
    return new Interval(lower, upper, { leftOpen: leftOpen && !first, rightOpen: rightOpen && !last });
  }

  subtract(interval: Interval, points: FiniteDomain): Domain | undefined {
    const cuts = points.elements().filter((x) => interval.contains(x));
    if (!cuts.every((x) => typeof x === 'number')) return undefined;
    const ends = [-Infinity, ...cuts.sort((a, b) => a - b), Infinity];
    const pieces = ends.slice(1).map((end, i) => common(interval, new Interval(ends[i], end).interior()));
    return new UnionDomain(...pieces);
  }
}

@intersectionRule(Integers, Interval)
class IntegersInInterval {
  intersect(integers: Integers, interval: Interval): Domain | undefined {
    const [first, last] = [Math.max(Math.floor(interval.lower), integers.least()), Math.ceil(interval.upper)];
    if (last === Infinity && interval.contains(0) && !interval.contains(-1)) return new NaturalNumbers();
    if (![first, last].every(Number.isSafeInteger) || last - first > MOST_LISTED_INTEGERS) return undefined;
    const candidates = Array.from({ length: last - first + 1 }, (_, k) => first + k);
    return finiteDomain(
      candidates.filter((x) => interval.contains(x)),
      interval,
    );
  }
}

export const intervalRules = [DegenerateInterval, IntervalImages, TwoIntervals, IntervalAndPoints, IntegersInInterval];

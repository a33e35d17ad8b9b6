import { affineParts, AffineMap, Translation } from '../../maps/affine.js';
import { attempt } from '../../maps/attempt.js';
import { canonicalMap } from '../../maps/canonical.js';
import type { Map } from '../../maps/map.js';
import { diagonal, minus, norm, uniformStretch } from '../../maps/matrices.js';
import { constantPoint, coordinatesOf, dimensionOfShape, filled, sameShape, shapeOf } from '../../maps/points.js';
import { UnitCircleMap, UnitDiskMap } from '../../maps/polar.js';
import { Ball, Sphere, UnitBall, UnitCircle, UnitDisk, UnitSphere } from '../ball.js';
import { UnitSquare } from '../cubes.js';
import type { Domain } from '../domain.js';
import { finiteDomain, Point } from '../finite.js';
import type { CanonicalForm } from '../forms.js';
import { Interval } from '../interval.js';
import { readPoint } from '../members.js';
import { UnitInterval } from '../named-intervals.js';
import { ProductDomain, Rectangle } from '../product.js';
import { imageRule, intersectionRule, subsetRule } from '../registration.js';
import { ProbabilitySimplex, UnitSimplex } from '../simplex.js';

type Round = Ball<number | number[]> | Sphere<number | number[]>;

/** Rectangles of more dimensions have too many corners to try. */
const MOST_DIMENSIONS_BY_CORNERS = 10;

const isOpen = (shape: Round | UnitSimplex): boolean => !(shape instanceof Sphere) && shape.open;
const isUnit = ({ radius, center }: Round): boolean => radius === 1 && !coordinatesOf(center).some(Boolean);
/** Whether both ends of a shape of one dimension round to its centre, so that no interval or set of numbers is like it. */
const hasLostRadius = ({ radius, center }: Round): boolean =>
  coordinatesOf(center).every((entry) => entry - radius === entry + radius);
const separation = (a: Round, b: Round): number => norm(minus(coordinatesOf(a.center), coordinatesOf(b.center)));

@canonicalMap(Ball, 'equal')
@canonicalMap(Sphere, 'equal')
@canonicalMap(UnitSimplex, 'equal')
class DegenerateShape {
  canonical(shape: Round | UnitSimplex): Domain | undefined {
    if ('radius' in shape && shape.radius === 0) return finiteDomain(isOpen(shape) ? [] : [shape.center], shape);
    if (shape.dimension() > 1 || ('radius' in shape && hasLostRadius(shape))) return undefined;
    const box = shape.boundingBox();
    return shape instanceof Sphere ? finiteDomain(box.corners()) : isOpen(shape) ? box.interior() : box;
  }
}

@canonicalMap(Ball)
@canonicalMap(Sphere)
@imageRule(Ball)
@imageRule(Sphere)
class RoundImages {
  canonical(round: Round): CanonicalForm | undefined {
    if (round.radius === 0 || isUnit(round)) return undefined;
    const [dimension, options] = [dimensionOfShape(round.pointShape()), { open: isOpen(round) }];
    const ball = (): Domain => (dimension === 2 ? new UnitDisk(options) : new UnitBall(dimension, options));
    const sphere = (): Domain => (dimension === 2 ? new UnitCircle() : new UnitSphere(dimension));
    return { domain: round instanceof Ball ? ball() : sphere(), map: new AffineMap(round.radius, round.center) };
  }

  image(round: Round, map: Map): Domain | undefined {
    const keepsSpace = map.isAffine() && sameShape(map.inputShape(), map.outputShape());
    const stretch = keepsSpace && uniformStretch(affineParts(map).linear);
    if (!stretch) return undefined;
    const [radius, center] = [stretch * round.radius, map.apply(round.center) as number[]];
    return round instanceof Ball ? new Ball(radius, center, { open: round.open }) : new Sphere(radius, center);
  }
}

@canonicalMap(Ball, 'parameterization')
@canonicalMap(Sphere, 'parameterization')
class PolarParameters {
  canonical(round: Round): CanonicalForm | undefined {
    if (round.dimension() !== 2 || !isUnit(round)) return undefined;
    if (round instanceof Sphere) return { domain: new UnitInterval(), map: new UnitCircleMap() };
    const turns = new UnitInterval();
    const domain = round.open ? new Rectangle(new Interval(0, 1, { rightOpen: true }), turns) : new UnitSquare();
    return { domain, map: new UnitDiskMap() };
  }
}

@canonicalMap(Point)
class PointFromOrigin {
  canonical(point: Point): CanonicalForm | undefined {
    const at = readPoint(point.value);
    if (at === undefined || !point.contains(at)) return undefined;
    return { domain: new Point(constantPoint(shapeOf(at), 0)), map: new Translation(at) };
  }
}

/** The last probability is what the others leave. */
@canonicalMap(ProbabilitySimplex, 'parameterization')
class SimplexParameters {
  canonical({ size }: ProbabilitySimplex): CanonicalForm | undefined {
    if (size === 1) return undefined;
    const matrix = [...diagonal(filled(size - 1, 1)), filled(size - 1, -1)];
    return { domain: new UnitSimplex(size - 1), map: new AffineMap(matrix, [...filled(size - 1, 0), 1]) };
  }
}

@subsetRule(Ball, Ball)
@subsetRule(Sphere, Ball)
@intersectionRule(Ball, Ball)
@intersectionRule(Sphere, Ball)
@intersectionRule(Sphere, Sphere)
class TwoRoundShapes {
  isSubset(inner: Round, outer: Round): boolean | undefined {
    if (inner.dimension() === 1) return undefined;
    const [distance, room] = [separation(inner, outer), outer.radius - inner.radius];
    return distance < room || (distance === room && (isOpen(inner) || !isOpen(outer)));
  }

  intersect(a: Round, b: Round): Domain | undefined {
    if (a.dimension() === 1) return undefined;
    const distance = separation(a, b);
    const gaps = [distance - a.radius - b.radius];
    if (a instanceof Sphere) gaps.push(a.radius - b.radius - distance);
    if (b instanceof Sphere) gaps.push(b.radius - a.radius - distance);
    return gaps.some((gap) => gap > 0 || (gap === 0 && (isOpen(a) || isOpen(b)))) ? a.emptySpace() : undefined;
  }
}

@intersectionRule(Ball, ProductDomain)
@intersectionRule(Ball, UnitSimplex)
class DistantBall {
  intersect(ball: Ball<number | number[]>, other: Domain): Domain | undefined {
    const distance = other.pointShape() && attempt(() => other.distanceTo(ball.center));
    return distance && distance > ball.radius ? ball.emptySpace() : undefined;
  }
}

/** A convex set holds a polytope if it holds the corners. */
@subsetRule(Rectangle, Ball)
@subsetRule(Rectangle, UnitSimplex)
@subsetRule(UnitSimplex, Ball)
@subsetRule(UnitSimplex, UnitSimplex)
@subsetRule(ProbabilitySimplex, Ball)
@subsetRule(ProbabilitySimplex, UnitSimplex)
class CornersInConvexShape {
  isSubset(inner: Domain, outer: Domain): true | undefined {
    if (inner instanceof Rectangle && inner.dimension() > MOST_DIMENSIONS_BY_CORNERS) return undefined;
    return attempt(() => inner.corners().every((corner) => outer.contains(corner))) || undefined;
  }
}

export const shapeRules = [
  ...[DegenerateShape, RoundImages, PointFromOrigin, PolarParameters, SimplexParameters],
  ...[TwoRoundShapes, DistantBall, CornersInConvexShape],
];

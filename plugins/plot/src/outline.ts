import { contours } from 'd3-contour';
import { Interval, LevelSet, MarginaliaError, ProductDomain, Rectangle } from 'marginalia/core';
import { SublevelSet, UnionDomain, type Domain } from 'marginalia/core';
import { spaced, type AxisRange } from './options.js';

export type Point = [x: number, y: number];
export type Window = readonly [x: AxisRange, y: AxisRange];

/** What can be seen of a domain in a window. */
export interface Outline {
  /** Polygons, each of which is its outer ring and then its holes. */
  readonly regions: Point[][][];
  /** The boundaries of the regions, and the curves. A point with NaN breaks a line. */
  readonly lines: Point[][];
  readonly points: Point[];
}

const GRID = 201;
const HALVINGS = 8;
const CURVE_POINTS = 721;
const BREAK: Point = [NaN, NaN];

const isInside = ([xs, ys]: Window, [x, y]: Point): boolean => x >= xs[0] && x <= xs[1] && y >= ys[0] && y <= ys[1];

/** Marching squares on the membership test. Each vertex is then moved onto the boundary by bisection. */
function traceRegion(contains: (point: Point) => boolean, window: Window): Omit<Outline, 'points'> {
  const [xs, ys] = window.map((range) => spaced(range, GRID));
  const members = ys.flatMap((y) => xs.map((x) => Number(contains([x, y]))));
  const { coordinates } = contours().size([GRID, GRID]).smooth(false).contour(members, 0.5);
  const onFrame = new Set<Point>();
  const refine = ([u, v]: number[]): Point => {
    // Sample i stands at i + 1/2, so a vertex lies midway between two samples, or beyond the last.
    const ends = [Math.floor, Math.ceil].map((round) => [round(u - 0.5), round(v - 0.5)]);
    const onGrid = ends.filter((end) => end.every((index) => index >= 0 && index < GRID));
    if (onGrid.length === 2 && !members[ends[0][1] * GRID + ends[0][0]]) onGrid.reverse();
    const [inner, outer] = onGrid.map(([i, j]): Point => [xs[i], ys[j]]);
    if (!outer) onFrame.add(inner);
    return outer ? bisect(contains, inner, outer) : inner;
  };
  const regions = coordinates.map((polygon) => polygon.map((ring) => ring.map(refine)));
  return { regions, lines: regions.flat().map((ring) => ring.map((point) => (onFrame.has(point) ? BREAK : point))) };
}

function bisect(contains: (point: Point) => boolean, inner: Point, outer: Point): Point {
  for (let k = 0; k < HALVINGS; k++) {
    const middle: Point = [(inner[0] + outer[0]) / 2, (inner[1] + outer[1]) / 2];
    if (contains(middle)) inner = middle;
    else outer = middle;
  }
  return inner;
}

/** The lines of a domain that is known to be a curve. */
function traceCurve(domain: Domain, window: Window): Point[][] | undefined {
  if (domain instanceof LevelSet) {
    const below = new SublevelSet(domain.map, domain.level);
    return traceRegion((point) => below.contains(point), window).lines;
  }
  return traceSegments(domain, window) ?? traceParameters(domain, window);
}

/** The lines of a finite set times an interval, such as two sides of a box. */
function traceSegments(domain: Domain, window: Window): Point[][] | undefined {
  const factors = domain instanceof ProductDomain ? domain.factors() : [];
  const along = factors.findIndex((factor) => factor instanceof Interval && factor.lower < factor.upper);
  const positions = factors[1 - along]?.elements() as number[] | undefined;
  if (along < 0 || !positions) return undefined;
  const { lower, upper } = factors[along] as Interval;
  const ends = [Math.max(lower, window[along][0]), Math.min(upper, window[along][1])];
  const segments = positions.map((at) => ends.map((end): Point => (along === 0 ? [end, at] : [at, end])));
  return segments.filter((segment) => segment.every((point) => isInside(window, point)));
}

function traceParameters(domain: Domain, window: Window): Point[][] | undefined {
  const parameters = domain.parameterDomain();
  const box = parameters.boundingBox();
  const ends = box instanceof Interval || box instanceof Rectangle ? [box.lower, box.upper].flat() : [];
  if (ends.length !== 2 || !ends.every(Number.isFinite)) return undefined;
  const map = domain.parameterization();
  const points = spaced([ends[0], ends[1]], CURVE_POINTS)
    .map((t) => (box instanceof Interval ? t : [t]))
    .map((t) => (parameters.contains(t) ? (map.apply(t) as Point) : BREAK));
  return [points.map((point) => (isInside(window, point) ? point : BREAK))];
}

/** The test of a thin domain with no parameters, which the grid would miss: whether it passes within half a cell. */
function nearness(domain: Domain, window: Window): (point: Point) => boolean {
  const cell = Math.max(...window.map(([lower, upper]) => (upper - lower) / (GRID - 1)));
  return (point) => domain.approxContains(point, cell / 2);
}

function isThin(domain: Domain): boolean {
  try {
    return domain.interior().isEmpty();
  } catch (error) {
    if (error instanceof MarginaliaError) return false;
    throw error;
  }
}

const partsOf = (domain: Domain): Domain[] =>
  domain instanceof UnionDomain ? domain.components().flatMap(partsOf) : [domain];

export function outlineOf(domain: Domain, window: Window): Outline {
  const [lines, points]: [Point[][], Point[]] = [[], []];
  const tests: ((point: Point) => boolean)[] = [];
  for (const part of partsOf(domain)) {
    const elements = part.elements() as Point[] | undefined;
    const curve = elements ? undefined : traceCurve(part, window);
    if (elements) for (const point of elements.filter((element) => isInside(window, element))) points.push(point);
    else if (curve) lines.push(...curve);
    else tests.push(isThin(part) ? nearness(part, window) : (point) => part.contains(point));
  }
  if (tests.length === 0) return { regions: [], lines, points };
  const solid = traceRegion((point) => tests.some((test) => test(point)), window);
  return { regions: solid.regions, lines: [...lines, ...solid.lines], points };
}

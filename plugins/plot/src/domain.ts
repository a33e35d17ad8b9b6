import * as Plot from '@observablehq/plot';
import { ComplexDomain, Domain, InvalidInputError, Rectangle, toVector, type VectorLike } from 'marginalia/core';
import { COLOURS, drawChart, padded } from './chart.js';
import { AREA_OPACITY, type Key } from './heading.js';
import { checkChartOptions, entriesOf, extent, toRange } from './options.js';
import type { ChartOptions, Named, AxisRange } from './options.js';
import { outlineOf, type Outline, type Window } from './outline.js';
import { INK } from './svg.js';

/**
 * The options of {@link plotDomain}.
 * @group Options
 */
export interface DomainOptions extends ChartOptions {
  /** The first coordinates to show. The default covers the bounded domains and the points. */
  readonly xRange?: AxisRange;
  /** The second coordinates to show. */
  readonly yRange?: AxisRange;
  /** Points to draw over the domains, such as samples. */
  readonly points?: readonly VectorLike[];
}

/** Sides that differ by more than this are not drawn to one scale, which would leave a sliver. */
const LARGEST_ASPECT = 8;

const isPlanar = (value: unknown): boolean =>
  value instanceof ComplexDomain || (value instanceof Domain && String(value.pointShape() ?? 2) === '2');

function windowOf(domains: readonly Domain[], points: readonly number[][], options: DomainOptions): Window {
  const boxes = domains.map((domain) => domain.boundingBox()).filter((box) => box instanceof Rectangle);
  const extents = [0, 1].map((axis) => {
    const sides = boxes.map(({ lower, upper }) => [lower[axis], upper[axis]]);
    return extent([...sides.filter((side) => side.every(Number.isFinite)).flat(), ...points.map((p) => p[axis])]);
  });
  const size = Math.max(0, ...extents.map(([lower, upper]) => upper - lower)) || 1;
  const [x, y] = (['xRange', 'yRange'] as const).map((name, axis): AxisRange => {
    if (options[name] !== undefined) return toRange(options[name], name);
    const [lower, upper] = extents[axis];
    if (lower > upper) throw new InvalidInputError(`Nothing here has known bounds, so plotDomain needs ${name}.`);
    return lower < upper ? padded([lower, upper], 0.08) : [lower - size / 4, upper + size / 4];
  });
  return [x, y];
}

function marksOf({ regions, lines, points }: Outline, colour: string): Plot.Markish[] {
  return [
    Plot.geo({ type: 'MultiPolygon', coordinates: regions }, { fill: colour, fillOpacity: AREA_OPACITY }),
    Plot.line(
      lines.flatMap((line) => [...line, [NaN, NaN]]),
      { stroke: colour, strokeWidth: 1.75 },
    ),
    Plot.dot(points, { fill: colour, r: 3.5 }),
  ];
}

/**
 * Plots domains of the plane or of the complex numbers: regions, curves and finite sets. A region is found by testing
 * a grid of 201 by 201 points, so a part that falls between them is missed.
 *
 * @example
 * ```ts
 * const svg = plotDomain({ ring: setdiffDomain(new Ball(2, [0, 0]), new UnitDisk()), square: new UnitSquare() });
 * ```
 * @returns The text of an SVG image.
 * @group Plots
 */
export function plotDomain(domains: Named<Domain>, options: DomainOptions = {}): string {
  checkChartOptions(options, ['xRange', 'yRange', 'points'], 'plotDomain');
  const entries = entriesOf(domains, isPlanar, 'a domain of vectors of 2 entries, or of complex numbers');
  const planes = entries.map(([, domain]) => (domain instanceof ComplexDomain ? domain.plane : domain));
  if (!Array.isArray(options.points ?? [])) throw new InvalidInputError('points must be an array of [x, y] pairs.');
  const points = (options.points ?? []).map((point, k) => toVector(point, `points[${k}]`, 2));
  const window = windowOf(planes, points, options);
  const [xRange, yRange] = window;
  const aspect = (xRange[1] - xRange[0]) / (yRange[1] - yRange[0]);
  const outlines = planes.map((domain) => outlineOf(domain, window));
  const keys = outlines.map(({ regions, lines }, k): Key => {
    const shape = regions.length > 0 ? 'area' : lines.length > 0 ? 'line' : 'dot';
    return { label: entries[k][0], colour: COLOURS[k], shape };
  });
  const shown = points.filter((point) => window.every(([lower, upper], i) => point[i] >= lower && point[i] <= upper));
  return drawChart(
    {
      description: 'Domains of the plane',
      xRange,
      yRange,
      isToScale: Math.max(aspect, 1 / aspect) <= LARGEST_ASPECT,
      keys,
      marks: [
        ...outlines.flatMap((outline, k) => marksOf(outline, COLOURS[k])),
        Plot.dot(shown, { fill: INK, fillOpacity: 0.7, r: 1.8 }),
      ],
    },
    options,
  );
}

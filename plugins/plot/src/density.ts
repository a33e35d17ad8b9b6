import * as Plot from '@observablehq/plot';
import { Density, Distribution, Interval, InvalidInputError, type UnivariateDistribution } from 'marginalia/core';
import { COLOURS, drawChart, padded } from './chart.js';
import { AREA_OPACITY, type Key } from './heading.js';
import { checkChartOptions, checkCount, entriesOf, extent, spaced, toRange } from './options.js';
import type { ChartOptions, Named, AxisRange } from './options.js';

/**
 * The options of {@link plotDensity}.
 * @group Options
 */
export interface DensityOptions extends ChartOptions {
  /** The values to show. The default is the bulk of each distribution, or the support of an unnormalised density. */
  readonly xRange?: AxisRange;
}

type Curve = [x: number, height: number][];

const TAIL = 0.0005;
/** Heavy tails are cut this many interquartile ranges past the quartiles, unless that hides more than `MOST_CUT`. */
const FENCE = 5;
const MOST_CUT = 0.02;
const CURVE_POINTS = 241;
const MOST_STEMS = 10_000;

const asDistribution = (density: Density): UnivariateDistribution | undefined =>
  density instanceof Distribution ? (density as UnivariateDistribution) : undefined;

function bulkOf(density: Density): AxisRange {
  const distribution = asDistribution(density);
  if (!distribution) {
    const box = density.support().boundingBox();
    if (box instanceof Interval && Number.isFinite(box.upper - box.lower)) return [box.lower, box.upper];
    throw new InvalidInputError(`${density} is unnormalised and unbounded, so plotDensity needs an xRange.`);
  }
  const values = density.support().elements() as number[] | undefined;
  if (values) return extent(values);
  const [low, first, third, high] = [TAIL, 0.25, 0.75, 1 - TAIL].map((p) => distribution.quantile(p));
  const reach = density.isDiscrete() ? Infinity : FENCE * (third - first);
  const lower = Math.max(low, Math.min(first - reach, distribution.quantile(MOST_CUT)));
  const upper = Math.min(high, Math.max(third + reach, distribution.quantile(1 - MOST_CUT)));
  const orEnd = (x: number, end: number): number => (Math.abs(x - end) < (upper - lower) / 10 ? end : x);
  return [orEnd(lower, distribution.quantile(0)), orEnd(upper, distribution.quantile(1))];
}

/** Where to cut off a density that has a pole at an end of its support, so that the rest of it can be seen. */
function ceilingOf(density: Density): number {
  const distribution = asDistribution(density);
  const heightsAt = (...ps: number[]): number[] => ps.map((p) => distribution?.pdf(distribution.quantile(p)) ?? 0);
  return heightsAt(0, 1).includes(Infinity) ? 3 * Math.max(...heightsAt(0.25, 0.5, 0.75)) : Infinity;
}

/** Points across the whole range, and more where the mass is, so that a narrow peak is not missed. */
function curvePoints(density: Density, range: AxisRange): number[] {
  const distribution = asDistribution(density);
  const quantiles = distribution ? spaced([0.05, 0.95], 19).map((p) => distribution.quantile(p)) : [];
  return [...spaced(range, CURVE_POINTS), ...(distribution ? spaced(bulkOf(density), CURVE_POINTS) : []), ...quantiles];
}

function stemPoints(density: Density, [lower, upper]: AxisRange): number[] {
  const values = density.support().elements() as number[] | undefined;
  const count = values?.length ?? Math.floor(upper) - Math.ceil(lower) + 1;
  checkCount(count, MOST_STEMS, 'values of a discrete distribution', 'Give a narrower xRange, or fewer samples.');
  return values ?? Array.from({ length: count }, (_, k) => Math.ceil(lower) + k);
}

function trace(density: Density<number>, range: AxisRange): Curve {
  const points = (density.isDiscrete() ? stemPoints : curvePoints)(density, range);
  const shown = points.filter((x) => x >= range[0] && x <= range[1]).sort((a, b) => a - b);
  return shown.map((x) => [x, density.pdf(x)]);
}

/** @param dx Sets apart the stems of several distributions. */
function marksOf(density: Density, curve: Curve, colour: string, dx: number): Plot.Markish[] {
  const at = { x: '0', y: '1' };
  if (!density.isDiscrete()) {
    const area = Plot.areaY(curve, { x: '0', y1: 0, y2: '1', fill: colour, fillOpacity: AREA_OPACITY / 1.5 });
    return [area, Plot.line(curve, { ...at, stroke: colour, strokeWidth: 2 })];
  }
  const dots = curve.length <= 80 ? Plot.dot(curve, { ...at, fill: colour, r: 3.5, dx }) : null;
  return [Plot.ruleX(curve, { ...at, stroke: colour, strokeWidth: 2, dx }), dots];
}

/**
 * Plots densities of numbers as curves, and discrete distributions as stems.
 *
 * @example
 * ```ts
 * const svg = plotDensity({ prior: new Beta({ alpha: 2, beta: 2 }), posterior: posteriors.bias }, { xLabel: 'bias' });
 * ```
 * @returns The text of an SVG image.
 * @group Plots
 */
export function plotDensity(densities: Named<Density<number>>, options: DensityOptions = {}): string {
  checkChartOptions(options, ['xRange'], 'plotDensity');
  const isUnivariate = (value: unknown): boolean => value instanceof Density && value.variateForm() === 'univariate';
  const entries = entriesOf(densities, isUnivariate, 'a density of numbers');
  const range =
    options.xRange === undefined
      ? extent(entries.flatMap(([, density]) => bulkOf(density)))
      : toRange(options.xRange, 'xRange');
  const curves = entries.map(([, density]) => trace(density, range));
  const discreteCount = entries.filter(([, density]) => density.isDiscrete()).length;
  const areDiscrete = discreteCount === entries.length;
  const shift = (k: number): number => (areDiscrete ? 5 * (k - (entries.length - 1) / 2) : 0);
  const peaks = curves.map((curve, k) => {
    const [, peak] = extent(curve.map(([, height]) => height).filter(Number.isFinite));
    return Math.min(peak, ceilingOf(entries[k][1]));
  });
  const top = 1.05 * Math.max(0, ...peaks) || 1;
  const cut = curves.map((curve): Curve => curve.map(([x, height]) => [x, Math.min(height, top)]));
  const yLabel = areDiscrete ? 'probability' : discreteCount > 0 ? 'density or probability' : 'density';
  return drawChart(
    {
      description: 'Probability densities',
      xRange: discreteCount > 0 ? padded(range, 0.06) : range,
      yRange: [0, top],
      xKind: areDiscrete && curves.flat().every(([x]) => Number.isInteger(x)) ? 'integer' : 'number',
      keys: entries.map(([label], k): Key => ({ label, colour: COLOURS[k], shape: 'line' })),
      marks: entries.flatMap(([, density], k) => marksOf(density, cut[k], COLOURS[k], shift(k))),
    },
    { ...options, yLabel: options.yLabel ?? yLabel },
  );
}

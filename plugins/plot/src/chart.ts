import * as Plot from '@observablehq/plot';
import { EDGE, Heading, type Key } from './heading.js';
import { DEFAULT_HEIGHT, DEFAULT_WIDTH, SMALLEST_SIDE, type ChartOptions, type AxisRange } from './options.js';
import { fitted, textWidth, toSvg } from './svg.js';

/** One colour for each item of a plot. */
export const COLOURS = [
  '#2563c9',
  '#e07b18',
  '#2a9d63',
  '#d1435b',
  '#8657c7',
  '#1ba3b8',
  '#9a6b45',
  '#d765b0',
  '#8f9a1c',
  '#687382',
];

export interface Chart {
  /** What the plot is, if it has no title. */
  readonly description: string;
  readonly xRange: AxisRange;
  readonly yRange: AxisRange;
  readonly xKind?: 'number' | 'integer' | 'date';
  /** Whether a unit is equally long on both axes. The ranges grow to fill the frame. */
  readonly isToScale?: boolean;
  readonly keys?: readonly Key[];
  readonly marks: readonly Plot.Markish[];
}

const MARGIN_RIGHT = 28;
const TALLEST_FRAME = 480;

/** A range that has some length, even if its data are one value. */
function widened([lower, upper]: AxisRange): AxisRange {
  const room = Math.max(0.5, Math.abs(lower) * 1e-6);
  return upper - lower > Math.abs(lower) * 1e-13 ? [lower, upper] : [lower - room, upper + room];
}

/** Tick labels without separators of thousands, which would turn a year into 1,900. */
function tickLabel(value: number): string {
  const rounded = Number(value.toPrecision(15));
  const size = Math.abs(rounded);
  return (size >= 1e7 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded)).replace(/^-/, '−');
}

/** Round numbers in a range, about `count` of them, at steps of 1, 2 or 5 times a power of ten. */
function ticksIn([lower, upper]: AxisRange, count: number, smallestStep = 0): number[] {
  const wanted = Math.max((upper - lower) / Math.max(count, 2), smallestStep);
  const power = 10 ** Math.floor(Math.log10(wanted));
  const step = power * ([1, 2, 5].find((multiple) => 1.4 * multiple * power >= wanted) ?? 10);
  const first = Math.ceil(lower / step - 1e-9);
  return Array.from({ length: Math.floor(upper / step + 1e-9) - first + 1 }, (_, k) => (first + k) * step);
}

const widestLabel = (ticks: readonly number[]): number => Math.max(0, ...ticks.map((x) => textWidth(tickLabel(x))));

function stretched([lower, upper]: AxisRange, length: number): AxisRange {
  return [(lower + upper - length) / 2, (lower + upper + length) / 2];
}

/** Draws marks with axes, a grid, a title and a legend. */
export function drawChart(chart: Chart, options: ChartOptions): string {
  const { title, xLabel, yLabel, width = DEFAULT_WIDTH } = options;
  let [xRange, yRange] = [widened(chart.xRange), widened(chart.yRange)];
  const heading = new Heading(title, chart.keys ?? [], width);
  const marginTop = heading.height + (yLabel ? 30 : 14);
  const marginBottom = (xLabel ? 50 : 34) + (chart.xKind === 'date' ? 12 : 0);
  const marginLeft = EDGE + 12 + Math.max(28, widestLabel(ticksIn(yRange, 10)));
  const frameWidth = Math.max(width - marginLeft - MARGIN_RIGHT, 1);
  const [xSpan, ySpan] = [xRange[1] - xRange[0], yRange[1] - yRange[0]];
  const margins = marginTop + marginBottom;
  const natural = chart.isToScale ? margins + Math.min(TALLEST_FRAME, (frameWidth * ySpan) / xSpan) : DEFAULT_HEIGHT;
  const height = Math.max(options.height ?? Math.max(SMALLEST_SIDE, Math.ceil(natural)), margins + 60);
  const frameHeight = height - margins;
  if (chart.isToScale) {
    const unit = Math.max(xSpan / frameWidth, ySpan / frameHeight);
    [xRange, yRange] = [stretched(xRange, unit * frameWidth), stretched(yRange, unit * frameHeight)];
  }

  const xCount = frameWidth / Math.max(80, 30 + 1.5 * widestLabel(ticksIn(xRange, 10)));
  const xTicks = chart.xKind === 'date' ? xCount : ticksIn(xRange, xCount, chart.xKind === 'integer' ? 1 : 0);
  const yTicks = ticksIn(yRange, frameHeight / (chart.isToScale ? 80 : 55));
  const label = (text: string | undefined, placing: Plot.TextOptions): Plot.Markish =>
    text ? Plot.text([fitted(text, frameWidth)], { fillOpacity: 0.75, ...placing }) : null;
  const marks = [
    Plot.gridY(yTicks),
    chart.isToScale ? Plot.gridX(xTicks as number[]) : null,
    Plot.frame({ anchor: 'bottom', strokeOpacity: 0.5 }),
    Plot.axisX({ ticks: xTicks, tickFormat: chart.xKind === 'date' ? undefined : tickLabel, strokeOpacity: 0.5 }),
    Plot.axisY(yTicks, { tickFormat: tickLabel, tickSize: 0, tickPadding: 8 }),
    label(xLabel, { frameAnchor: 'bottom', dy: marginBottom - 8 }),
    label(yLabel, { frameAnchor: 'top-left', dx: EDGE - marginLeft, dy: -24 }),
    ...chart.marks,
    ...heading.marks(marginLeft, marginTop),
  ];
  const x = { type: chart.xKind === 'date' ? 'utc' : 'linear', domain: xRange, label: null } as const;
  const y = { type: 'linear', domain: yRange, label: null } as const;
  const frame = { width, height, marginTop, marginBottom, marginLeft, marginRight: MARGIN_RIGHT };
  return toSvg({ ...frame, x, y, marks }, title || chart.description);
}

/** The range with a share of its length added at each end. */
export function padded([lower, upper]: AxisRange, share = 0.04): AxisRange {
  return [lower - share * (upper - lower), upper + share * (upper - lower)];
}

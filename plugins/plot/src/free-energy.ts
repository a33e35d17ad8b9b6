import * as Plot from '@observablehq/plot';
import { toVector, type InferenceResult } from 'marginalia/core';
import { COLOURS, drawChart, padded } from './chart.js';
import { checkChartOptions, extent, type ChartOptions } from './options.js';

/** Past this many iterations, their dots would run together. */
const MOST_DOTS = 80;

/**
 * Plots the free energy after each iteration, which shows whether inference has settled.
 *
 * @example
 * ```ts
 * const svg = plotFreeEnergy(infer(clusters, points));
 * ```
 * @returns The text of an SVG image.
 * @group Plots
 */
export function plotFreeEnergy(result: Pick<InferenceResult, 'freeEnergy'>, options: ChartOptions = {}): string {
  checkChartOptions(options, [], 'plotFreeEnergy');
  const energies = toVector(result?.freeEnergy, 'The freeEnergy of the result');
  const points = energies.map((energy, k) => [k + 1, energy]);
  const [colour] = COLOURS;
  return drawChart(
    {
      description: 'Free energy by iteration',
      xRange: padded([1, energies.length], 0.02),
      yRange: padded(extent(energies), 0.06),
      xKind: 'integer',
      marks: [
        Plot.line(points, { stroke: colour, strokeWidth: 2 }),
        points.length <= MOST_DOTS ? Plot.dot(points, { r: 3.5, fill: colour, stroke: 'white' }) : null,
      ],
    },
    { ...options, xLabel: options.xLabel ?? 'iteration', yLabel: options.yLabel ?? 'free energy (nats)' },
  );
}

import { Interval, type Domain } from '../../domains/index.js';
import type { Density } from '../density.js';
import { highestPoint } from './search.js';

/** Where a density of numbers has its mass, found from the density alone. */
export interface Landscape {
  readonly mode: number;
  /** Points around the mode at every scale from the peak's width up, so that quadrature cannot step over it. */
  readonly breakpoints: readonly number[];
}

const landscapes = new WeakMap<Density<number>, Landscape>();
const SEARCH_DISTANCES = Array.from({ length: 201 }, (_, k) => 2 ** (k - 100));
const EVEN_STEPS = 64;
const WIDTHS = Array.from({ length: 12 }, (_, k) => 4 ** k);

export function boundsOf(support: Domain): [lower: number, upper: number] {
  const box = support.boundingBox();
  return box instanceof Interval ? [box.lower, box.upper] : [-Infinity, Infinity];
}

export const ascending = (values: Iterable<number>): number[] => [...new Set(values)].sort((a, b) => a - b);

function survey(density: Density<number>): Landscape {
  const [lower, upper] = boundsOf(density.support());
  const anchors = [lower, 0, upper].filter(Number.isFinite);
  const candidates = [
    ...anchors.flatMap((anchor) => [anchor, ...SEARCH_DISTANCES.flatMap((step) => [anchor - step, anchor + step])]),
    ...Array.from({ length: EVEN_STEPS }, (_, k) => lower + (k / EVEN_STEPS) * (upper - lower)),
  ];
  const points = ascending(candidates.filter((x) => Number.isFinite(x) && x >= lower && x <= upper));
  const mode = highestPoint((x) => density.logPdf(x), points);
  const breakpoints = [-1, 1].flatMap((side) => {
    // The width is the first distance that holds much of the mass. Unlike a drop in height, that suits a pole too.
    const logMasses = SEARCH_DISTANCES.map((step) =>
      mode + side * step === mode ? -Infinity : density.logPdf(mode + side * step) + Math.log(step),
    );
    const most = Math.max(...logMasses);
    const width = SEARCH_DISTANCES[logMasses.findIndex((logMass) => logMass >= most - 1)];
    return most > -Infinity ? WIDTHS.map((multiple) => mode + side * width * multiple) : [];
  });
  return { mode, breakpoints: [mode, ...breakpoints] };
}

export function landscapeOf(density: Density<number>): Landscape {
  let landscape = landscapes.get(density);
  if (!landscape) landscapes.set(density, (landscape = survey(density)));
  return landscape;
}

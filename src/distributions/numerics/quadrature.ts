import { NotComputableError } from '../../errors/index.js';
import type { Density } from '../density.js';
import { weighted } from '../distribution.js';
import { integrate } from './integrate.js';
import { ascending, boundsOf, landscapeOf } from './landscape.js';

/** How far from its stated mass the integral of a density may be before its moments are refused. */
const MASS_TOLERANCE = 1e-6;

/** Integrals against a continuous density of numbers. */
export class Quadrature {
  private readonly cuts: number[];
  /** The mass below each cut. */
  private readonly masses = [0];

  /**
   * @param parts Densities whose peaks and ends are those of `pdf`.
   * @param mass What `pdf` should integrate to. A missed peak shows as a difference, as a missing constant does.
   */
  constructor(
    private readonly pdf: (x: number) => number,
    parts: readonly Density<number>[],
    mass: number,
  ) {
    const ends = ascending(parts.flatMap((part) => boundsOf(part.support())));
    const breakpoints = parts.flatMap((part) => landscapeOf(part).breakpoints);
    this.cuts = ascending([...ends, ...breakpoints.filter((x) => x > ends[0] && x < ends[ends.length - 1])]);
    let total = 0;
    for (let k = 1; k < this.cuts.length; k++) this.masses.push((total += this.massFromCut(k - 1, this.cuts[k])));
    if (Math.abs(total - mass) > MASS_TOLERANCE) {
      throw new NotComputableError(
        `The density of ${parts.join(' and ')} integrates to ${total}. ` +
          'It is not normalised, or has peaks too narrow to find.',
      );
    }
  }

  expectation(f: (x: number) => number): number {
    const { cuts } = this;
    const options = { breakpoints: cuts, tolerance: 1e-9, absoluteTolerance: 1e-300 };
    return integrate((x) => weighted(this.pdf(x), f, x), cuts[0], cuts[cuts.length - 1], options);
  }

  cdf(x: number): number {
    const k = this.cuts.findLastIndex((cut) => cut <= x);
    if (k === this.cuts.length - 1) return 1;
    return k < 0 ? 0 : Math.min(1, this.masses[k] + this.massFromCut(k, x));
  }

  private massFromCut(k: number, to: number): number {
    return integrate(this.pdf, this.cuts[k], to, { tolerance: 1e-9, absoluteTolerance: 1e-16 });
  }
}

const quadratures = new WeakMap<Density<number>, Quadrature>();

export function quadratureOf(density: Density<number>): Quadrature {
  let quadrature = quadratures.get(density);
  if (!quadrature) quadratures.set(density, (quadrature = new Quadrature((x) => density.pdf(x), [density], 1)));
  return quadrature;
}

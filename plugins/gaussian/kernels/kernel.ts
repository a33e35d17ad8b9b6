import { ImproperDensityError } from 'marginalia/core';

/**
 * Reads its operands at the offsets `a`, `b` and `c` of `data`, and writes its result at `out`, which overlaps none
 * of them. Matrices are full and row-major. A belief is [mean, V]; a likelihood [ξ, W] is exp(ξᵀx − ½ xᵀWx).
 */
export type Kernel = (data: Float64Array, out: number, a: number, b: number, c: number) => void;

/** The kernels that work in one space. */
export interface SquareKernels {
  readonly combine: Kernel;
  readonly blur: Kernel;
  readonly logDetGain: Kernel;
  readonly noiseDivergence: Kernel;
}

export function refuseImproper(): never {
  throw new ImproperDensityError(
    'A product of Gaussian densities is improper: a negative precision outweighs the covariance that it meets.',
  );
}

import { denseWorkspace, ProductForm, type DenseWorkspace } from 'marginalia/core';
import { MODERATE_GAIN, type SquareKernels } from './kernel.js';

// With the covariance as RᵀR, everything follows from the factor C of the symmetric gain, CᵀC = I + RWRᵀ.
// These are the scratch matrices that hold R, W, RW and C, and three more for what comes and goes.
const ROOT = 0;
const PRECISION = 1;
const WEIGHTED = 2;
const GAIN = 3;
const SPARE = 4;
const OTHER_SPARE = 5;
const VECTORS = 6;
const MATRICES = 7;

/** Writes R. A singular covariance has its diagonal widened by a few units in the last place. */
function factorizeCovariance(
  space: DenseWorkspace,
  data: Float64Array,
  v: number,
  n: number,
  widening: number,
): boolean {
  const { memory, stride } = space;
  const root = space.matrix(ROOT);
  space.load(root, data, v, n, n);
  for (let i = 0; i < n; i++) {
    const diagonal = root + i * (stride + 1);
    if (memory[diagonal] > 0) memory[diagonal] *= widening;
    else {
      // A coordinate without variance stands apart with a variance of 1, which is taken out again below.
      for (let j = 0; j < n; j++) memory[root + i * stride + j] = memory[root + j * stride + i] = i === j ? 1 : 0;
    }
  }
  if (!space.factorize(root, n)) {
    return widening === 1 && factorizeCovariance(space, data, v, n, 1 + 2 * n * Number.EPSILON);
  }
  for (let i = 0; i < n; i++) if (!(data[v + i * (n + 1)] > 0)) memory[root + i * (stride + 1)] = 0;
  return true;
}

/** Loads W and returns the workspace, unless the gain is too high for these kernels. */
function begin(data: Float64Array, v: number, w: number, n: number): DenseWorkspace | undefined {
  let load = 0;
  for (let k = 0; k < n * n; k += n + 1) load += Math.abs(data[v + k] * data[w + k]);
  if (!(load <= MODERATE_GAIN)) return undefined;
  const space = denseWorkspace(n, MATRICES);
  space.load(space.matrix(PRECISION), data, w, n, n);
  return space;
}

/** Writes R, RW and C, where W may have an extra column. False if the covariance or the gain has no factor. */
function factorizeGain(space: DenseWorkspace, data: Float64Array, v: number, n: number, columns: number): boolean {
  if (!factorizeCovariance(space, data, v, n, 1)) return false;
  const { memory, stride } = space;
  const lower = space.matrix(SPARE);
  const weighted = space.matrix(WEIGHTED);
  const flipped = space.matrix(OTHER_SPARE);
  const gain = space.matrix(GAIN);
  space.transpose(lower, space.matrix(ROOT), n);
  space.multiply(weighted, lower, space.matrix(PRECISION), n, columns, n, ProductForm.LeftLower);
  space.transpose(flipped, weighted, n);
  space.multiply(gain, flipped, lower, n, n, n, ProductForm.Upper | ProductForm.RightLower);
  for (let i = 0; i < n; i++) memory[gain + i * (stride + 1)] += 1;
  return space.factorize(gain, n);
}

/** Writes ξ − Wm at the start of the vectors. */
function findResidual(space: DenseWorkspace, data: Float64Array, xi: number, mean: number, n: number): number {
  const { memory } = space;
  const residual = space.matrix(VECTORS);
  const point = residual + space.stride;
  for (let i = 0; i < n; i++) memory[point + i] = data[mean + i];
  space.multiplyVector(residual, point, space.matrix(PRECISION), n, n);
  for (let i = 0; i < n; i++) memory[residual + i] = data[xi + i] - memory[residual + i];
  return residual;
}

/** Puts a vector beside W, as column n, so that it goes through the same products. */
function appendColumn(space: DenseWorkspace, source: Float64Array, vector: number, n: number): void {
  const { memory, stride } = space;
  const column = space.matrix(PRECISION) + n;
  for (let i = 0; i < n; i++) memory[column + i * stride] = source[vector + i];
}

function logDetOfGain(space: DenseWorkspace, n: number): number {
  const { memory, stride } = space;
  const gain = space.matrix(GAIN);
  let sum = 0;
  let product = 1;
  // One logarithm serves sixteen moderate entries, whose product cannot overflow.
  for (let i = 0; i < n; i++) {
    product *= memory[gain + i * (stride + 1)];
    if (i % 16 === 15 || i === n - 1) {
      sum += Math.log(product);
      product = 1;
    }
  }
  return 2 * sum;
}

/** Kernels for any size, on the core's workspace. */
export function tiledKernels(n: number, careful: SquareKernels): SquareKernels {
  return {
    // V' = ZᵀZ, where Z = C⁻ᵀR.
    combine(data, out, belief, likelihood) {
      const space = begin(data, belief + n, likelihood + n, n);
      if (!space || !factorizeGain(space, data, belief + n, n, n)) {
        return careful.combine(data, out, belief, likelihood, 0);
      }
      const { memory } = space;
      const root = space.matrix(ROOT);
      const spare = space.matrix(SPARE);
      const residual = findResidual(space, data, likelihood, belief, n);
      const shift = residual + space.stride;
      space.solve(space.matrix(GAIN), root, n, n);
      space.multiply(spare, root, root, n, n, n, ProductForm.Upper);
      space.storeSymmetric(spare, data, out + n, n);
      space.transpose(spare, root, n);
      space.multiplyVector(shift, residual, spare, n, n);
      space.multiplyVector(residual, shift, root, n, n);
      for (let i = 0; i < n; i++) data[out + i] = data[belief + i] + memory[residual + i];
    },

    // [W', ξ'] = [W, ξ] − Hᵀ[H, h], where [H, h] = C⁻ᵀR[W, ξ].
    blur(data, out, likelihood, q) {
      const space = begin(data, q, likelihood + n, n);
      if (space) appendColumn(space, data, likelihood, n);
      if (!space || !factorizeGain(space, data, q, n, n + 1)) return careful.blur(data, out, likelihood, q, 0);
      const { memory, stride } = space;
      const weighted = space.matrix(WEIGHTED);
      const precision = space.matrix(PRECISION);
      space.solve(space.matrix(GAIN), weighted, n, n + 1);
      space.multiply(precision, weighted, weighted, n, n + 1, n, ProductForm.Upper | ProductForm.Subtract);
      for (let i = 0; i < n; i++) data[out + i] = memory[precision + i * stride + n];
      space.storeSymmetric(precision, data, out + n, n);
    },

    logDetGain(data, out, v, w) {
      const space = begin(data, v, w, n);
      if (!space || !factorizeGain(space, data, v, n, n)) return careful.logDetGain(data, out, v, w, 0);
      data[out] = logDetOfGain(space, n);
    },

    // With G = C⁻ᵀ and [F, f] = GᵀGR[W, ξ − Wm]: λᵀQλ = fᵀf, tr(QW') = n − tr(GᵀG), and tr(QW'PW') = tr(FᵀFP).
    noiseDivergence(data, out, likelihood, q, input) {
      const space = begin(data, q, likelihood + n, n);
      if (space) appendColumn(space, space.memory, findResidual(space, data, likelihood, input, n), n);
      if (!space || !factorizeGain(space, data, q, n, n + 1)) {
        return careful.noiseDivergence(data, out, likelihood, q, input);
      }
      const { memory, stride } = space;
      const weighted = space.matrix(WEIGHTED);
      const inverse = space.matrix(SPARE);
      const solved = space.matrix(OTHER_SPARE);
      const square = space.matrix(ROOT);
      let sum = logDetOfGain(space, n) - n;
      space.invertFactor(inverse, space.matrix(GAIN), n);
      space.solve(space.matrix(GAIN), weighted, n, n + 1);
      space.multiply(solved, inverse, weighted, n, n + 1, n, ProductForm.LeftLower);
      space.multiply(square, solved, solved, n, n, n, ProductForm.Upper);
      space.transpose(weighted, inverse, n);
      sum += space.dotUpper(weighted, weighted, n);
      space.load(weighted, data, input + n, n, n);
      sum += 2 * space.dotUpper(square, weighted, n);
      for (let i = 0, row = 0; i < n; i++, row += stride) {
        const pull = memory[solved + row + n];
        sum += pull * pull - memory[square + row + i] * memory[weighted + row + i];
      }
      data[out] = sum / 2;
    },
  };
}

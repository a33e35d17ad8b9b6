import { refuseValue } from '../errors/index.js';
import type { Machine } from './routines.js';
import { simdMachine } from './simd.js';

/**
 * What runs the linear algebra on matrices too large for the unrolled kernels.
 * @group Linear algebra
 */
export type KernelPath = 'webassembly' | 'javascript';

let wanted: KernelPath = 'webassembly';
let triedSimd = false;
let simd: Machine | undefined;

/** The WebAssembly routines, compiled on first use, if they are wanted and the host can run them. */
export function selectedSimd(): Machine | undefined {
  if (wanted === 'javascript') return undefined;
  if (!triedSimd) simd = simdMachine();
  triedSimd = true;
  return simd;
}

/**
 * The path in use: `'webassembly'`, unless the host cannot run it or {@link preferKernelPath} has turned it off.
 * @group Linear algebra
 */
export function kernelPath(): KernelPath {
  return selectedSimd() ? 'webassembly' : 'javascript';
}

/**
 * Chooses the path for all later calls, and returns the one that will really run. The two agree up to rounding.
 * After `'javascript'`, no WebAssembly is compiled, so a content security policy has nothing to report.
 * @group Linear algebra
 */
export function preferKernelPath(path: KernelPath): KernelPath {
  if (path !== 'webassembly' && path !== 'javascript') refuseValue('path', '"webassembly" or "javascript"', path);
  wanted = path;
  return kernelPath();
}

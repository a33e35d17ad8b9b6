import { SIMD_BASE64 } from './generated/simd.js';
import type { Machine, Routines } from './routines.js';

const NUMBERS_PER_PAGE = 8192;

/** Two gibibytes, so that every address fits a signed 32-bit integer. */
const LONGEST_MEMORY = 2 ** 28;

function instantiate(): WebAssembly.Exports | undefined {
  try {
    const binary = Uint8Array.from(atob(SIMD_BASE64), (character) => character.charCodeAt(0));
    return new WebAssembly.Instance(new WebAssembly.Module(binary)).exports;
  } catch {
    // The host has no WebAssembly or no SIMD, or its content security policy forbids compiling.
    return undefined;
  }
}

/** The routines in WebAssembly SIMD, or undefined if the host cannot run them. */
export function simdMachine(): Machine | undefined {
  const exports = instantiate();
  if (!exports) return undefined;
  const memory = exports.memory as WebAssembly.Memory;
  let numbers = new Float64Array(memory.buffer);
  return {
    routines: exports as unknown as Routines,
    reserve(length) {
      if (length <= numbers.length) return numbers;
      if (length > LONGEST_MEMORY) return undefined;
      try {
        memory.grow(Math.ceil((length - numbers.length) / NUMBERS_PER_PAGE));
      } catch {
        return undefined;
      }
      return (numbers = new Float64Array(memory.buffer));
    },
  };
}

import { createRequire } from 'node:module';
import type { Mathjs } from './mathjs.js';

/** mathjs, loaded on first use. Its single-file build loads in a tenth of the time of its modules. */
export const loadMathjs = (): Mathjs => createRequire(import.meta.url)('mathjs/lib/browser/math.js') as Mathjs;

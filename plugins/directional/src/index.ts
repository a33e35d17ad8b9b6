/**
 * The von Mises distribution and its factor, for headings and other angles.
 * @module marginalia-directional
 */
import { definePlugin, type Plugin } from 'marginalia/core';
import { VonMisesFactor } from './factor.js';
import * as rules from './rules.js';
import { VonMises, VonMisesProduct } from './von-mises.js';

export { vonMises, VonMisesFactor, type VonMisesInputs } from './factor.js';
export { VonMises, type VonMisesParameters } from './von-mises.js';

/**
 * The product of von Mises distributions, and the rules of their factor. Install it with `usePlugin`.
 * @group Angles
 */
export const directionalPlugin: Plugin = definePlugin({
  name: 'directional',
  provides: [VonMises, VonMisesProduct, VonMisesFactor, ...Object.values(rules)],
});

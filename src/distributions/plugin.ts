import { definePlugin } from '../registry/index.js';
import { PointMass } from './generic/point-mass.js';
import { PointMassProduct } from './generic/products.js';

export const distributionsPlugin = definePlugin({
  name: 'marginalia/distributions',
  provides: [PointMass, PointMassProduct],
});

import { definePlugin } from 'marginalia/core';
import { discretePlugin } from '../discrete/index.js';
import { gaussianPlugin } from '../gaussian/index.js';
import { distributionClasses } from './distributions/provided.js';

export * from './distributions/index.js';

export const conjugatePlugin = definePlugin({
  name: 'conjugate',
  requires: [gaussianPlugin, discretePlugin],
  provides: [...distributionClasses],
});

import { definePlugin } from 'marginalia/core';
import { distributionClasses } from './distributions/provided.js';

export * from './distributions/index.js';

export const gaussianPlugin = definePlugin({ name: 'gaussian', provides: [...distributionClasses] });

import { definePlugin } from 'marginalia/core';
import { distributionClasses } from './distributions/provided.js';

export * from './distributions/index.js';

export const discretePlugin = definePlugin({ name: 'discrete', provides: [...distributionClasses] });

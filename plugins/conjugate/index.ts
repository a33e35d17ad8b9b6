import { definePlugin } from 'marginalia/core';
import { distributionClasses } from './distributions/provided.js';

export * from './distributions/index.js';

export const conjugatePlugin = definePlugin({ name: 'conjugate', provides: [...distributionClasses] });

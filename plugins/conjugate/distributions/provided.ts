import type { Class } from 'marginalia/core';

export const distributionClasses: readonly Class[] = [];

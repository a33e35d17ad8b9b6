import { definePlugin } from '../registry/index.js';

export const distributionsPlugin = definePlugin({ name: 'marginalia/distributions', provides: [] });

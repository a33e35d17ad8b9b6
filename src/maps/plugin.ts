import { definePlugin } from '../registry/index.js';

export const mapsPlugin = definePlugin({ name: 'marginalia/maps', provides: [] });

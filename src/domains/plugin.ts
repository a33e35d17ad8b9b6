import { definePlugin } from '../registry/index.js';

export const domainsPlugin = definePlugin({ name: 'marginalia/domains', provides: [] });

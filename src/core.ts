/**
 * The framework without any plugin: all that a plugin may import. Beside what it shares with `marginalia`, it has the
 * input checks, the flat storage of fast rules, and the means to make an extension point.
 * @module marginalia/core
 */
import { distributionsPlugin } from './distributions/plugin.js';
import { domainsPlugin } from './domains/plugin.js';
import { mapsPlugin } from './maps/plugin.js';
import { modelPlugin } from './model/plugin.js';
import { useCorePlugin } from './registry/current.js';
import { streamsPlugin } from './streams/likelihood.js';

export * from './errors/index.js';
export * from './registry/index.js';
export * from './composite/index.js';
export * from './linalg/index.js';
export * from './maps/index.js';
export * from './domains/index.js';
export { readPoint } from './domains/members.js';
export * from './distributions/index.js';
export * from './signals/index.js';
export * from './model/index.js';
export * from './inference/index.js';
export * from './streams/index.js';

[mapsPlugin, domainsPlugin, distributionsPlugin, modelPlugin, streamsPlugin].forEach(useCorePlugin);

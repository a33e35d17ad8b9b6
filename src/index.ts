/**
 * The core with the standard plugins installed.
 * @module marginalia
 */
import { approximatePlugin } from '../plugins/approximate/index.js';
import { bipartiteGraphPlugin } from '../plugins/bipartite-graph/index.js';
import { conjugatePlugin } from '../plugins/conjugate/index.js';
import { discretePlugin } from '../plugins/discrete/index.js';
import { gaussianPlugin } from '../plugins/gaussian/index.js';
import { usePlugin, type Plugin } from './core.js';

export * from './core.js';
export * from '../plugins/bipartite-graph/index.js';
export * from '../plugins/gaussian/index.js';
export * from '../plugins/discrete/index.js';
export * from '../plugins/conjugate/index.js';
export * from '../plugins/approximate/index.js';

/**
 * The plugins that importing `marginalia` installs, for use with {@link createRegistry}.
 * @group Plugins
 */
export const standardPlugins: readonly Plugin[] = [
  bipartiteGraphPlugin,
  gaussianPlugin,
  discretePlugin,
  conjugatePlugin,
  approximatePlugin,
];

standardPlugins.forEach(usePlugin);

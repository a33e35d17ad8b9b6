import { refuseValue } from '../errors/index.js';
import type { Plugin } from './plugin.js';
import { Registry, runningRegistry } from './registry.js';

const corePlugins: Plugin[] = [];
const defaultRegistry = new Registry([]);

/** Gives the default registry, and every later one, the core's own types and rules. */
export function useCorePlugin(plugin: Plugin): void {
  corePlugins.push(plugin);
  defaultRegistry.use(plugin);
}

/**
 * Installs a plugin in the default registry. Installing twice is harmless.
 * @group Plugins
 */
export function usePlugin(plugin: Plugin): void {
  defaultRegistry.use(plugin);
}

/**
 * Makes an isolated registry with the core's own rules and the given plugins, and no others.
 *
 * @example
 * ```ts
 * const registry = createRegistry([...standardPlugins, directional]);
 * infer(compass, headings, { registry });
 * ```
 * @group Plugins
 */
export function createRegistry(plugins: readonly Plugin[] = []): Registry {
  return new Registry([...corePlugins, ...plugins]);
}

/**
 * The registry whose `run` is in progress, or else the default one.
 * @group Plugins
 */
export function currentRegistry(): Registry {
  return runningRegistry() ?? defaultRegistry;
}

/** The value of an option `registry`, which defaults to the current one. */
export function chooseRegistry(given: unknown = currentRegistry()): Registry {
  return given instanceof Registry ? given : refuseValue('The option registry', 'made by createRegistry', given);
}

// What the generated modules of the browser build call. Nothing else imports this.
import { bundlingAdvice, setPartialBundle } from '../errors/bundling.js';
import { PluginError } from '../errors/index.js';
import { useCorePlugin, usePlugin } from '../registry/current.js';
import type { Plugin } from '../registry/index.js';

const standardPlugins = new Set<Plugin>();
let wantsStandardPlugins = false;
let isWhole = false;

/** Stands for each function and class of a part until that is loaded. It is no arrow, so that `new` reaches it too. */
export function absent(description: string): () => never {
  return function () {
    throw new PluginError(`This needs ${description}.${bundlingAdvice()}`);
  };
}

/**
 * Installs the plugins of a part. The standard ones wait until `marginalia` itself is imported, as they do in Node.
 * @param completes Whether every part is now loaded.
 */
export function install(core: readonly Plugin[], standard: readonly Plugin[], completes: boolean): void {
  isWhole ||= completes;
  setPartialBundle(!isWhole);
  core.forEach(useCorePlugin);
  for (const plugin of standard) standardPlugins.add(plugin);
  if (wantsStandardPlugins) standardPlugins.forEach(usePlugin);
}

/** Installs the standard plugins: those given, those of the parts that are loaded, and those that are loaded later. */
export function useStandardPlugins(plugins: readonly Plugin[]): void {
  wantsStandardPlugins = true;
  install([], plugins, false);
}

// A TypeDoc plugin that bundles docs/demo, and loads it on the page that has a place for it.
import { build } from 'esbuild';
import { join } from 'node:path';
import { JSX } from 'typedoc';

const SCRIPT = 'assets/demonstration.js';

const hasPlace = ({ content }) => content?.some(({ text }) => text.includes('<div id="demonstration">'));

export function load({ renderer }) {
  renderer.hooks.on('body.end', (context) =>
    hasPlace(context.page.model) ? JSX.createElement('script', { src: context.relativeURL(SCRIPT) }) : undefined,
  );
  // A classic script, unlike a module, also loads when the site is opened as files.
  renderer.postRenderAsyncJobs.push(({ outputDirectory }) =>
    build({
      entryPoints: ['docs/demo/main.ts'],
      outfile: join(outputDirectory, SCRIPT),
      bundle: true,
      minify: true,
      keepNames: true,
      target: 'es2022',
      conditions: ['marginalia-source'],
    }),
  );
}

// Joins the compiled modules into a few files, in place. Node spends longer on finding and linking hundreds of modules
// than on running them.
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { rollup } from 'rollup';

const ROOT = join(import.meta.dirname, '../../..');
const { exports, imports } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const entries = Object.values(exports).flatMap((files) => files.default ?? []);

const bundle = await rollup({
  input: Object.fromEntries(entries.map((file) => [file.replace(/^\.\/|\.js$/g, ''), join(ROOT, file)])),
  treeshake: false,
  plugins: [
    {
      name: 'marginalia',
      resolveId(specifier, importer) {
        if (specifier === 'marginalia/core') return join(ROOT, exports['./core'].default);
        return !importer || specifier.startsWith('.') ? null : false;
      },
    },
  ],
  onwarn(warning) {
    // Cycles are in order. Anything else, such as a missing export, is a fault.
    if (!['CIRCULAR_DEPENDENCY', 'EMPTY_BUNDLE'].includes(warning.code)) throw new Error(warning.message);
  },
});

// A module left behind could be imported by its path, and would be a second copy of its classes.
const kept = Object.values(imports).flatMap((choices) =>
  Object.values(choices).map((files) => join(ROOT, files.default)),
);
for (const folder of ['dist/src', 'dist/plugins']) {
  const files = readdirSync(join(ROOT, folder), { recursive: true }).map((file) => join(ROOT, folder, file));
  for (const file of files) if (file.endsWith('.js') && !kept.includes(file)) rmSync(file);
}
await bundle.write({
  dir: ROOT,
  chunkFileNames: 'dist/src/shared.js',
  minifyInternalExports: false,
  hoistTransitiveImports: false,
});

// Bundles the river model for a browser, from the build. It prints the size by folder, and fails if that is too large.
import { build } from 'esbuild';
import { gzipSync } from 'node:zlib';
import { builtPackages } from './workspace.js';

const BUDGET = 100_000;

/** A dependency's name, or the folder of marginalia that a file comes from. */
function folderOf(path: string): string {
  return (
    /node_modules\/(@[^/]+|[^/]+)/.exec(path)?.[1] ??
    /^dist\/browser\/(parts|[^/]+\/[^/]+|.*)/.exec(path)?.[1] ??
    'the program'
  );
}

builtPackages();
const { outputFiles, metafile } = await build({
  entryPoints: ['test/packaging/programs/river.mjs'],
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  write: false,
  metafile: true,
});

const bytes = new Map<string, number>();
for (const [path, { bytesInOutput }] of Object.entries(Object.values(metafile.outputs)[0].inputs)) {
  if (bytesInOutput > 0) bytes.set(folderOf(path), (bytes.get(folderOf(path)) ?? 0) + bytesInOutput);
}

const line = (name: string, size: number) =>
  console.log(`${name.padEnd(28)}${(size / 1000).toFixed(1).padStart(7)} kB`);
const [{ contents }] = outputFiles;
const gzipped = gzipSync(contents).length;
for (const [folder, size] of [...bytes].sort(([, one], [, other]) => other - one)) line(folder, size);
line('In all, minified', contents.length);
line('In all, gzipped', gzipped);

const faults = [
  ...(bytes.has('mathjs') ? ['The bundle includes mathjs.'] : []),
  ...(gzipped >= BUDGET ? [`The bundle must be under ${BUDGET / 1000} kB gzipped.`] : []),
];
for (const fault of faults) console.error(fault);
process.exitCode = faults.length;

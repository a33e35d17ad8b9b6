// Writes dist/browser: the compiled modules, linked so that a bundler can leave out the parts listed in parts.mjs.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { DIST, exportsOf, importsOf, parse, specifierOf, targetOf, unsafeUses, valueOf } from './modules.mjs';
import { leanExports, parts } from './parts.mjs';

const OUTPUT = join(DIST, 'browser');
const RUNTIME = 'src/bundling/runtime.js';
const ENTRIES = { index: 'src/index.js', core: 'src/core.js', testing: 'src/testing/index.js' };
const BASE = { name: 'base' };
const ALL = parts.at(-1);

const isListed = (path, list = []) => list.some((item) => (item.endsWith('/') ? path.startsWith(item) : path === item));
const partNamed = (name) => [BASE, ...parts].find((part) => part.name === name);
const partOf = (path) =>
  parts.find(({ modules, except }) => isListed(path, modules) && !isListed(path, except)) ?? BASE;

/** Whether `other` is loaded whenever `part` is. */
function includes(part, other) {
  return other === BASE || other === part || (part.requires ?? []).some((name) => includes(partNamed(name), other));
}

/** The modules to copy. The set grows as it is worked through. */
const reached = new Set();
/** For each part, the exports that are used from outside it. A door is named after its export and its position. */
const doors = new Map(parts.map((part) => [part, []]));
const faults = [];

function write(path, lines) {
  mkdirSync(dirname(join(OUTPUT, path)), { recursive: true });
  writeFileSync(join(OUTPUT, path), `${lines.join('\n')}\n`);
}

function importLine(local, { module, name }, path) {
  if (!module.startsWith('parts/')) reached.add(module);
  const binding = name === '*' ? `* as ${local}` : `{ ${name === local ? name : `${name} as ${local}`} }`;
  return `import ${binding} from '${specifierOf(module, path)}';`;
}

const doorName = ({ name }, position) => `${name}$${position}`;

function doorTo(origin) {
  const part = partOf(origin.module);
  const origins = doors.get(part);
  if (!origins.includes(origin)) origins.push(origin);
  return { module: `parts/${part.name}-doors.js`, name: doorName(origin, origins.indexOf(origin)) };
}

/** Copies a module. It imports each name from where that is defined, or through a door if its part may be absent. */
async function copyModule(path) {
  const isEntry = Object.values(ENTRIES).includes(path);
  const [lines, guarded] = [[], new Set()];
  for (const statement of parse(path).statements) {
    if (!targetOf(statement, path)) {
      // The statements of an entry point install plugins, which is now the work of the parts.
      if (!(isEntry && ts.isExpressionStatement(statement))) lines.push(statement.getFullText().replace(/^\n/, ''));
      continue;
    }
    for (const [local, origin] of importsOf(path, [statement])) {
      const mayBeAbsent = !isEntry && !includes(partOf(path), partOf(origin.module));
      const type = mayBeAbsent ? typeof (await valueOf(origin)) : undefined;
      // A constant such as a number is the same whether or not its part is loaded.
      const needsDoor = type === 'function';
      if (type === 'object') faults.push(`${path} imports the object ${local}, which can have no stand-in.`);
      if (needsDoor) guarded.add(local);
      lines.push(importLine(local, needsDoor ? doorTo(origin) : origin, path));
    }
  }
  // Only a module that is imported whole still needs what it exports from others.
  for (const [name, origin] of isEntry ? [] : exportsOf(path)) {
    if (origin.module !== path) lines.push(importLine(name, origin, path).replace(/^import/, 'export'));
  }
  write(path, lines);
  for (const name of unsafeUses(path, guarded))
    faults.push(`${path} uses ${name} as it loads, or reads a property of it.`);
}

/** The plugins that an entry point installs, in order. */
async function pluginsOf(entry) {
  const origins = [...importsOf(entry).values()];
  const values = await Promise.all(origins.map(valueOf));
  const { currentRegistry } = await import('../../../dist/src/index.js');
  return currentRegistry()
    .plugins()
    .flatMap((plugin) => origins[values.indexOf(plugin)] ?? []);
}

const [corePlugins, standardPlugins] = [await pluginsOf(ENTRIES.core), await pluginsOf(ENTRIES.index)];
const within = (part, plugins) => plugins.filter(({ module }) => includes(part, partOf(module)));

function writeDoors(part) {
  const path = `parts/${part.name}-doors.js`;
  const names = doors.get(part).map(doorName);
  write(path, [
    importLine('absent', { module: RUNTIME, name: 'absent' }, path),
    `const closed = /* @__PURE__ */ absent(${JSON.stringify(part.description)});`,
    ...names.map((name) => `export let ${name} = closed;`),
    `export function open(values) {\n  [${names.join(', ')}] = values;\n}`,
  ]);
}

/** A part's `load` opens its doors and installs its plugins, once. It returns its argument. */
function writeLoader(part) {
  const path = `parts/${part.name}.js`;
  const opened = parts.filter((other) => includes(part, other));
  // The standard plugins of the base come with `marginalia` itself, which keeps them out of small programs on the core.
  const installed = [within(part, corePlugins), part === ALL ? standardPlugins : []];
  const local = (other) => (origin, position) => `${other.name}$${doorName(origin, position)}`;
  write(path, [
    importLine('install', { module: RUNTIME, name: 'install' }, path),
    ...installed.flat().map((origin) => importLine(origin.name, origin, path)),
    ...opened.flatMap((other) => [
      `import { open as open$${other.name} } from './${other.name}-doors.js';`,
      ...doors.get(other).map((origin, position) => importLine(local(other)(origin, position), origin, path)),
    ]),
    'let isLoaded = false;',
    'export function load(value) {',
    '  if (isLoaded) return value;',
    '  isLoaded = true;',
    ...opened.map((other) => `  open$${other.name}([${doors.get(other).map(local(other)).join(', ')}]);`),
    `  install(${installed.map((list) => `[${list.map(({ name }) => name).join(', ')}]`).join(', ')}, ${part === ALL});`,
    '  return value;',
    '}',
  ]);
}

function partNeededBy(name, { module }, entry) {
  const lean = leanExports.find(
    (group) => (group.entry ?? entry) === entry && (group.names?.includes(name) || isListed(module, group.modules)),
  );
  return lean ? partNamed(lean.part) : ALL;
}

/** Each export is the result of a pure call that loads its part, so a bundler keeps the two or drops the two. */
function writeEntry(entry) {
  const path = `${entry}.js`;
  const exports = [...exportsOf(ENTRIES[entry])];
  const installed = entry === 'index' ? within(BASE, standardPlugins) : [];
  // The largest part comes first, so that plugins are installed in the same order as in Node.
  const ordered = [...parts.toReversed(), BASE];
  write(path, [
    importLine('useStandardPlugins', { module: RUNTIME, name: 'useStandardPlugins' }, path),
    ...ordered.map(({ name }) => `import { load as load$${name} } from './parts/${name}.js';`),
    ...installed.map((origin) => importLine(`base$${origin.name}`, origin, path)),
    ...exports.map(([name, origin]) => importLine(`$${name}`, origin, path)),
    ...ordered.flatMap((part) =>
      exports
        .filter(([name, origin]) => partNeededBy(name, origin, entry) === part)
        .map(([name]) => `export const ${name} = /* @__PURE__ */ load$${part.name}($${name});`),
    ),
    'load$base();',
    ...(entry === 'index' ? [`useStandardPlugins([${installed.map(({ name }) => `base$${name}`).join(', ')}]);`] : []),
  ]);
}

rmSync(OUTPUT, { recursive: true, force: true });
for (const { module } of [...corePlugins, ...standardPlugins]) reached.add(module);
Object.keys(ENTRIES).forEach(writeEntry);
write('all.js', ["import { load } from './parts/all.js';", "import './index.js';", 'load();']);

// The loaders come last, when every door is known. So the modules behind the doors are added as they are found.
for (const path of reached) {
  await copyModule(path);
  for (const { module } of [...doors.values()].flat()) reached.add(module);
}
parts.forEach(writeDoors);
for (const part of [BASE, ...parts]) writeLoader(part);
if (faults.length > 0) {
  throw new Error(
    `${faults.join('\n')}\nOnly a call, new or instanceof within a function may cross into a part. See parts.mjs.`,
  );
}

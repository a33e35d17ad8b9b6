// Reads the compiled modules. Each is known by its path within dist.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';

export const DIST = join(import.meta.dirname, '../../../dist');

const parsed = new Map();
const exportTables = new Map();

export function parse(path) {
  if (!parsed.has(path)) {
    parsed.set(path, ts.createSourceFile(path, readFileSync(join(DIST, path), 'utf8'), ts.ScriptTarget.Latest, true));
  }
  return parsed.get(path);
}

/** The module that an import or export statement names, unless that is another package's. */
export function targetOf({ moduleSpecifier }, path) {
  const specifier = moduleSpecifier?.text;
  if (specifier === 'marginalia/core') return 'src/core.js';
  return specifier?.startsWith('.') ? posix.join(posix.dirname(path), specifier) : undefined;
}

export function specifierOf(target, path) {
  const relative = posix.relative(posix.dirname(path), target);
  return relative.startsWith('.') ? relative : `./${relative}`;
}

const sourceName = (element) => (element.propertyName ?? element.name).text;

/** For each local name that the statements import from this package, the `{ module, name }` that defines it. */
export function importsOf(path, statements = parse(path).statements) {
  const imports = new Map();
  for (const statement of statements.filter(ts.isImportDeclaration)) {
    const target = targetOf(statement, path);
    if (!target) continue;
    const { name, namedBindings } = statement.importClause ?? {};
    if (name || !namedBindings) throw new Error(`${path} must import ${target} by name.`);
    if (ts.isNamespaceImport(namedBindings)) imports.set(namedBindings.name.text, { module: target, name: '*' });
    for (const element of namedBindings.elements ?? []) {
      imports.set(element.name.text, exportsOf(target).get(sourceName(element)));
    }
  }
  return imports;
}

/** For each name that a module exports, the `{ module, name }` that defines it. */
export function exportsOf(path) {
  if (exportTables.has(path)) return exportTables.get(path);
  const exports = new Map();
  exportTables.set(path, exports);
  const { statements } = parse(path);
  for (const statement of statements) {
    if (!statement.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) continue;
    for (const declaration of statement.declarationList?.declarations ?? [statement]) {
      for (const { name } of declaration.name.elements ?? [declaration]) {
        exports.set(name.text, { module: path, name: name.text });
      }
    }
  }
  for (const statement of statements.filter(ts.isExportDeclaration)) {
    const target = targetOf(statement, path);
    if (!statement.exportClause) for (const [name, origin] of exportsOf(target)) exports.set(name, origin);
    for (const element of statement.exportClause?.elements ?? []) {
      const name = element.name.text;
      exports.set(name, target ? exportsOf(target).get(sourceName(element)) : { module: path, name });
    }
  }
  return exports;
}

/** The value of an export, in the build for Node. */
export async function valueOf({ module, name }) {
  return (await import(new URL(`../../../dist/${module}`, import.meta.url)))[name];
}

function isDeferred(node) {
  const isInstanceField =
    ts.isPropertyDeclaration(node) && !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static);
  return ts.isFunctionLike(node) || isInstanceField;
}

/** The uses of the given names that would not notice a stand-in: those at load time, and those that read a property. */
export function unsafeUses(path, names) {
  const uses = [];
  const visit = (node, isAtLoad) => {
    if (ts.isImportDeclaration(node)) return;
    const { parent } = node;
    const isReference = ts.isIdentifier(node) && (parent.name !== node || ts.isShorthandPropertyAssignment(parent));
    if (
      isReference &&
      names.has(node.text) &&
      (isAtLoad || (ts.isAccessExpression(parent) && parent.expression === node))
    ) {
      uses.push(node.text);
    }
    ts.forEachChild(node, (child) => visit(child, isAtLoad && !isDeferred(node)));
  };
  visit(parse(path), true);
  return uses;
}

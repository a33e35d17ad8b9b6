// Writes ../generated. Each file starts with a hash of its sources, and is left alone while that still holds.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { unrolledSource } from './unrolled.mjs';

const near = (path) => fileURLToPath(new URL(path, import.meta.url));

async function generate(name, sourceFolders, makeText) {
  const hash = createHash('sha256');
  for (const folder of sourceFolders) {
    for (const file of readdirSync(near(folder)).sort()) hash.update(readFileSync(near(folder + file)));
  }
  const header = `// Written by \`npm run generate\` from sources with the hash ${hash.digest('hex').slice(0, 16)}.\n`;
  const path = near(`../generated/${name}`);
  if (existsSync(path) && readFileSync(path, 'utf8').startsWith(header)) return;
  mkdirSync(near('../generated'), { recursive: true });
  writeFileSync(path, header + (await makeText()));
}

async function webAssemblySource() {
  const { default: compiler } = await import('assemblyscript/asc');
  const options = '--outFile simd.wasm -O3 --runtime stub --enable simd --importMemory --noAssert'.split(' ');
  let binary;
  const { error, stderr } = await compiler.main(['index.ts', '--baseDir', near('../assembly'), ...options], {
    writeFile: (_name, contents) => (binary = contents),
  });
  if (error) throw new Error(`AssemblyScript did not compile:\n${stderr}`);
  return `export const SIMD_BASE64: string = '${Buffer.from(binary).toString('base64')}';\n`;
}

await generate('unrolled.ts', ['./'], unrolledSource);
await generate('simd.ts', ['./', '../assembly/'], webAssemblySource);

import { expect } from 'chai';
import { build } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { builtPackages } from './workspace.js';

const FOLDER = 'test/packaging/bundled';
const ADVICE = "import 'marginalia/all'";

const node = (...given: string[]) => execFileSync(process.execPath, given, { encoding: 'utf8' });

describe('a browser bundle', () => {
  const outdir = mkdtempSync(join(tmpdir(), 'marginalia-bundles-'));
  before(() => void builtPackages());
  after(() => rmSync(outdir, { recursive: true, force: true }));

  /** What a program prints once bundled, and the modules that its bundle holds. */
  async function bundled(program: string): Promise<{ output: string; modules: string }> {
    const { metafile } = await build({
      entryPoints: [join(FOLDER, program)],
      bundle: true,
      minify: true,
      splitting: true,
      format: 'esm',
      outdir,
      outExtension: { '.js': '.mjs' },
      metafile: true,
    });
    const inputs = Object.values(metafile.outputs).flatMap((output) => Object.entries(output.inputs));
    const modules = inputs.filter(([, { bytesInOutput }]) => bytesInOutput > 0).map(([path]) => path);
    return { output: node(join(outdir, program)), modules: modules.join('\n') };
  }

  for (const program of readdirSync(FOLDER).filter((file) => !['report.mjs', 'left-out.mjs'].includes(file))) {
    it(`of ${program} prints what Node prints`, async () => {
      expect((await bundled(program)).output).to.equal(node(join(FOLDER, program)));
    });
  }

  it('leaves out the parts that no import calls for', async () => {
    expect((await bundled('scalar.mjs')).modules).to.not.match(/conjugate|tables|domains\/rules|simd|mathjs/);
    expect((await bundled('linear.mjs')).modules).to.not.match(/conjugate|tables|domains\/rules|mathjs/);
    expect((await bundled('stream.mjs')).modules).to.not.match(/conjugate|tables|domains\/rules|mathjs/);
    expect((await bundled('domains.mjs')).modules).to.not.match(/gaussian|inference|mathjs/);
  });

  it('says what to import when a program reaches such a part', async () => {
    const lines = (await bundled('left-out.mjs')).output.split(/^(?=geometry|site|family)/m);
    expect(lines).to.have.length(3);
    for (const line of lines) expect(line).to.include(ADVICE);
    expect(node(join(FOLDER, 'left-out.mjs'))).to.not.include('Error');
  });

  it('has the same exports as Node has', () => {
    const listing = `for (const entry of ['', '/core', '/testing', '/all'])
      console.log(Object.entries(await import('marginalia' + entry)).map(([name, value]) => name + typeof value).join())`;
    const script = ['--input-type=module', '--eval', listing];
    expect(node('--conditions=browser', ...script)).to.equal(node(...script));
  });
});

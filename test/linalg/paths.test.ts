import { expect } from 'chai';
import { cholInv, cholSqrt, InvalidInputError, kernelPath, preferKernelPath, type KernelPath } from 'marginalia';
import { denseWorkspace } from 'marginalia/core';
import { execFileSync } from 'node:child_process';
import { expectClose, RandomMatrices } from './matrices.js';

function onPath<Result>(path: KernelPath, action: () => Result): Result {
  preferKernelPath(path);
  try {
    return action();
  } finally {
    preferKernelPath('webassembly');
  }
}

describe('kernel paths', () => {
  it('use WebAssembly unless told otherwise', () => {
    expect(kernelPath()).to.equal('webassembly');
    expect(onPath('javascript', kernelPath)).to.equal('javascript');
    expect(() => preferKernelPath('gpu' as never)).to.throw(InvalidInputError, /"javascript"/);
  });

  it('really change the memory in use, since that of WebAssembly comes in whole pages', () => {
    const [simd, plain] = (['webassembly', 'javascript'] as const).map((path) =>
      onPath(path, () => denseWorkspace(8, 1).memory),
    );
    expect(simd.byteLength % 65536).to.equal(0);
    expect(plain.buffer).not.to.equal(simd.buffer);
  });

  it('agree for n from 1 to 70, and when the memory has to grow', () => {
    const random = new RandomMatrices(1);
    for (const n of [...Array(70).keys(), 258, 8].map((k) => k + 1)) {
      const matrix = random.definite(n).to2DArray();
      for (const operation of [cholSqrt, cholInv]) {
        const plain = onPath('javascript', () => operation(matrix));
        expectClose(operation(matrix).flat(), plain.flat(), 1e-13, `${operation.name} at ${n}`);
      }
    }
  });

  it('detach no buffer when they need more memory', () => {
    const { memory } = denseWorkspace(8, 1);
    const { length } = memory;
    expect(denseWorkspace(8, length / 64).memory.length).to.be.above(length);
    expect(memory.length).to.equal(length);
  });

  const hosts = {
    'has no WebAssembly': 'delete globalThis.WebAssembly',
    'forbids compiling it': 'WebAssembly.Module = function () { throw new WebAssembly.CompileError("refused"); }',
  };
  for (const [host, setUp] of Object.entries(hosts)) {
    it(`fall back to JavaScript in a host that ${host}`, () => {
      const program = `
        const { cholLogDet, preferKernelPath } = await import('${new URL('../../src/linalg/index.ts', import.meta.url)}');
        ${setUp};
        const matrix = Array.from({ length: 9 }, (_, i) => Array.from({ length: 9 }, (_, j) => (i === j ? 2 : 1)));
        console.log(Math.exp(cholLogDet(matrix)).toFixed(9), preferKernelPath('webassembly'));`;
      const printed = execFileSync(process.execPath, ['--import=tsx', '--input-type=module', '--eval', program]);
      expect(String(printed)).to.equal('10.000000000 javascript\n');
    });
  }
});

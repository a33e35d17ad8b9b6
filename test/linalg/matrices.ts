import { expect } from 'chai';
import { preferKernelPath } from 'marginalia';
import { Matrix } from 'ml-matrix';

/** Seeded matrices for tests and benchmarks. */
export class RandomMatrices {
  #state: number;

  constructor(seed: number) {
    this.#state = seed >>> 0;
  }

  /** Uniform between −1 and 1. */
  next(): number {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return this.#state / 2 ** 31 - 1;
  }

  dense(rows: number, columns: number): Matrix {
    return Matrix.rand(rows, columns, { random: () => this.next() });
  }

  semidefinite(n: number, rank: number): Matrix {
    if (rank === 0) return Matrix.zeros(n, n);
    const root = this.dense(n, rank);
    return root.mmul(root.transpose()).div(rank);
  }

  definite(n: number): Matrix {
    return this.semidefinite(n, n).add(Matrix.eye(n).mul(0.1));
  }
}

/** Compares entry by entry, within a fraction of the largest expected entry or of `floor`. */
export function expectClose(
  actual: ArrayLike<number>,
  expected: readonly number[],
  tolerance: number,
  label = '',
  floor = 0,
): void {
  expect(actual.length, label).to.equal(expected.length);
  const allowed = tolerance * expected.reduce((largest, entry) => Math.max(largest, Math.abs(entry)), floor);
  const wrong = expected.findIndex((entry, k) => !(Math.abs(actual[k] - entry) <= allowed));
  expect(wrong, `${label}: found ${actual[wrong]} for ${expected[wrong]}`).to.equal(-1);
}

/** Declares the same tests once for WebAssembly and once for JavaScript. */
export function onBothPaths(title: string, declare: () => void): void {
  for (const path of ['webassembly', 'javascript'] as const) {
    describe(`${title}, ${path}`, () => {
      before(() => void expect(preferKernelPath(path)).to.equal(path));
      after(() => void preferKernelPath('webassembly'));
      declare();
    });
  }
}

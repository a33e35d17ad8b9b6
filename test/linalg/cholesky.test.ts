import { expect } from 'chai';
import fc from 'fast-check';
import {
  cholInv,
  cholInvLogDet,
  cholLogDet,
  cholSolve,
  cholSqrt,
  fastCholesky,
  fastCholeskyInPlace,
  InvalidInputError,
  NotComputableError,
  type CholeskyOptions,
} from 'marginalia';
import { prepareCovariance, toCovariance } from 'marginalia/core';
import { inverse, LuDecomposition, Matrix } from 'ml-matrix';
import { runInNewContext } from 'node:vm';
import { expectClose, onBothPaths, RandomMatrices } from './matrices.js';

const SIZES = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 17];
const square = (...entries: number[]): number[][] => [entries.slice(0, 2), entries.slice(2)];
const rebuild = (lower: number[][]): Matrix => new Matrix(lower).mmul(new Matrix(lower).transpose());
const flatCopy = (matrix: Matrix): Float64Array => Float64Array.from(matrix.to1DArray());

function warningsOf(action: () => unknown): string[] {
  const { warn } = console;
  const warnings: string[] = [];
  console.warn = (message: string) => warnings.push(message);
  try {
    action();
  } finally {
    console.warn = warn;
  }
  return warnings;
}

describe('Cholesky functions', () => {
  const matrix = square(4, 2, 2, 5);
  const lopsided = square(4, 1, 3, 5);
  const indefinite = square(1, 2, 2, 1);

  it('give the values worked out by hand', () => {
    const inverted = square(5 / 16, -1 / 8, -1 / 8, 1 / 4);
    expect(cholSqrt(matrix)).to.deep.equal(square(2, 0, 1, 2));
    expect(cholInv(matrix)).to.deep.equal(inverted);
    expect(cholLogDet(matrix)).to.be.closeTo(Math.log(16), 1e-15);
    expect(cholInvLogDet(matrix)).to.deep.equal({ inverse: inverted, logDet: cholLogDet(matrix) });
    expect(cholSolve(matrix, [6, 7])).to.deep.equal([1, 1]);
    expect(
      fastCholesky(matrix).solveMatrix([
        [6, 4, 0],
        [7, 2, 0],
      ]),
    ).to.deep.equal([
      [1, 1, 0],
      [1, 0, 0],
    ]);
  });

  it('take typed rows, mathjs matrices and arrays from another realm', async () => {
    const math = await import('mathjs');
    for (const input of [matrix.map((row) => Float32Array.from(row)), math.matrix(matrix), math.sparse(matrix)]) {
      expect(cholSqrt(input)).to.deep.equal(square(2, 0, 1, 2));
    }
    const foreign = runInNewContext('Float64Array.of(4, 2, 2, 5)') as Float64Array;
    fastCholeskyInPlace(foreign, 2);
    expect([...foreign]).to.deep.equal([2, 0, 1, 2]);
  });

  it('symmetrise with a warning, silently, or not at all', () => {
    expect(warningsOf(() => fastCholesky(lopsided)))
      .to.have.length(1)
      .and.to.match(/\[1\]\[0\] is 3/);
    expect(warningsOf(() => fastCholesky(lopsided, { onAsymmetric: 'silent' }))).to.deep.equal([]);
    expect({ ...fastCholesky(lopsided, { onAsymmetric: 'silent' }) }).to.deep.equal({
      lower: cholSqrt(matrix),
      repaired: true,
    });
    expect(() => fastCholesky(lopsided, { onAsymmetric: 'throw' })).to.throw(InvalidInputError, /not symmetric/);
    expect(() => fastCholesky(lopsided, { symmetrizeInput: false })).to.throw(InvalidInputError, /not symmetric/);
    expect(fastCholesky(lopsided, { symmetryTolerance: 0.5 }).repaired).to.equal(false);
  });

  it('throw where a bare value would hide a repair, unless it is asked for', () => {
    const solve = (a: number[][], options?: CholeskyOptions): number[] => cholSolve(a, [1, 1], options);
    for (const bare of [cholInv, cholLogDet, cholSqrt, cholInvLogDet, solve]) {
      expect(() => bare(indefinite)).to.throw(InvalidInputError, /not positive definite/);
      expect(() => bare(lopsided)).to.throw(InvalidInputError, /not symmetric/);
      expect(bare(lopsided, { symmetrizeInput: true, onAsymmetric: 'silent' })).to.deep.equal(bare(matrix));
    }
    expect(cholSqrt(indefinite, { fallbackGmw81: true })).to.deep.equal(fastCholesky(indefinite).lower);
  });

  it('give a singular matrix the smallest pivot that the tolerance allows', () => {
    expect(fastCholesky(square(4, 4, 4, 4), { gmw81Tolerance: 1e-4 }).lower[1][1] ** 2).to.be.closeTo(4e-4, 1e-18);
    expect(fastCholesky([[0]]).lower[0][0]).to.be.above(0);
  });

  it('refuse bad shapes, entries and options', () => {
    const flat = (): Float64Array => Float64Array.of(4, 2, 2, 5);
    const refusals: [() => unknown, RegExp][] = [
      [() => fastCholesky([[1, 0], [0]]), /ragged/],
      [() => fastCholesky([[1, 0]]), /square/],
      [() => fastCholesky([]), /empty/],
      [() => fastCholesky([['1' as never]]), /string/],
      [() => cholSolve(matrix, [1]), /2 entries/],
      [() => fastCholesky(matrix, { fallback: true } as never), /no parameter "fallback"/],
      [() => fastCholesky(matrix, { onAsymmetric: 'quiet' as never }), /onAsymmetric/],
      [() => fastCholesky(matrix, { gmw81Tolerance: 0 }), /gmw81Tolerance/],
      [() => fastCholeskyInPlace([4] as never, 1), /Float64Array/],
      [() => fastCholeskyInPlace(null as never, 1), /Float64Array/],
      [() => fastCholeskyInPlace(flat(), 3), /9 entries/],
      [() => fastCholeskyInPlace(flat(), -2), /whole number/],
      [() => fastCholeskyInPlace(flat(), '2' as never), /whole number/],
    ];
    for (const [action, message] of refusals) expect(action).to.throw(InvalidInputError, message);
    expect(() => cholInv([[1e-320]])).to.throw(NotComputableError, /overflows/);
  });
});

onBothPaths('Cholesky factorisation', () => {
  it('agrees with LU decomposition for n from 1 to 70', () => {
    const random = new RandomMatrices(1);
    for (let n = 1; n <= 70; n++) {
      const matrix = random.definite(n);
      const factors = fastCholesky(matrix.to2DArray());
      const inverted = factors.inverse();
      const b = random.dense(n, 1);
      expect(factors.repaired).to.equal(false);
      expect(factors.lower.every((row, i) => row[i] > 0 && row.slice(i + 1).every((x) => x === 0))).to.equal(true);
      expect(new Matrix(inverted).isSymmetric()).to.equal(true);
      expectClose(rebuild(factors.lower).to1DArray(), matrix.to1DArray(), 1e-14, `factor ${n}`);
      expectClose(inverted.flat(), inverse(matrix).to1DArray(), 1e-12, `inverse ${n}`);
      expectClose(matrix.mmul(Matrix.columnVector(factors.solve(b.to1DArray()))).to1DArray(), b.to1DArray(), 1e-12);
      expect(factors.logDet()).to.be.closeTo(Math.log(new LuDecomposition(matrix).determinant), 1e-11);
      const inPlace = Float64Array.from([7, ...matrix.to1DArray(), 7]);
      expect(fastCholeskyInPlace(inPlace.subarray(1, -1), n).repaired).to.equal(false);
      expectClose(inPlace, [7, ...factors.lower.flat(), 7], 0, `in place ${n}`);
    }
  });

  it('finds a bad entry wherever it is, and leaves the matrix alone', () => {
    const random = new RandomMatrices(2);
    for (const n of SIZES.slice(0, -1)) {
      const original = flatCopy(random.definite(n));
      for (let k = 0; k < n * n; k++) {
        const [i, j] = [Math.floor(k / n), k % n];
        const faults: [Float64Array, string][] = [
          [original.with(k, NaN), `[${i}][${j}] must be a finite`],
          [original.with(k, Infinity), `[${i}][${j}] must be a finite`],
          [original.with(k, Infinity).with(j * n + i, Infinity), 'must be a finite'],
          [original.with(k, i === j ? -1 : original[k] + 1e-6), i === j ? 'not positive definite' : 'not symmetric'],
        ];
        for (const [matrix, message] of faults) {
          const before = matrix.slice();
          const strict = { fallbackGmw81: false, symmetrizeInput: false };
          expect(() => fastCholeskyInPlace(matrix, n, strict)).to.throw(InvalidInputError, message);
          expect(matrix.every((entry, at) => Object.is(entry, before[at]))).to.equal(true);
        }
      }
    }
  });

  it('judges symmetry and definiteness in the units of each row', () => {
    const random = new RandomMatrices(3);
    for (const n of SIZES) {
      const units = Array.from({ length: n }, (_, i) => 10 ** (i % 2 ? 70 : -70));
      const rounded = random.definite(n).add(random.dense(n, n).mul(1e-12));
      const { lower, repaired } = fastCholesky(rounded.clone().mulRowVector(units).mulColumnVector(units).to2DArray());
      expect(repaired).to.equal(false);
      expectClose(rebuild(lower).divRowVector(units).divColumnVector(units).to1DArray(), rounded.to1DArray(), 1e-10);
    }
  });

  it('repairs the original matrix, by adding to its diagonal only', () => {
    const property = fc.property(fc.constantFrom(...SIZES), fc.nat(), (n, seed) => {
      const matrix = new RandomMatrices(seed).definite(n);
      matrix.set(seed % n, seed % n, -(seed % 3));
      const inPlace = flatCopy(matrix);
      expect(fastCholeskyInPlace(inPlace, n).repaired).to.equal(true);
      const added = rebuild(Matrix.from1DArray(n, n, inPlace).to2DArray()).sub(matrix);
      expectClose(added.to1DArray(), Matrix.diag(added.diag()).to1DArray(), 1e-13, 'added', 1);
      expect(added.diag().every((entry) => entry > -1e-13 && entry < 10 * n * n)).to.equal(true);
    });
    fc.assert(property, { seed: 4 });
  });

  it('tells definite, singular and indefinite covariances apart', () => {
    const random = new RandomMatrices(5);
    for (const n of SIZES) {
      const prepare = (matrix: Matrix): [number, Float64Array] => {
        const data = Float64Array.from([0, ...matrix.to1DArray(), ...matrix.to1DArray()]);
        return [prepareCovariance(data, 1, 1 + n * n, n), data.subarray(1 + n * n)];
      };
      const [definite, singular] = [random.definite(n), random.semidefinite(n, n - 1)];
      const negative = singular.clone().sub(Matrix.eye(n).mul(1e-6));
      const [logDet, inverted] = prepare(definite);
      expect(logDet).to.be.closeTo(Math.log(new LuDecomposition(definite).determinant), 1e-12);
      expectClose(inverted, inverse(definite).to1DArray(), 1e-12);
      expect(prepare(singular)[0]).to.equal(-Infinity);
      expect(toCovariance(singular.to2DArray(), 'Q')).to.deep.equal(singular.to2DArray());
      expect(() => prepare(negative)).to.throw(InvalidInputError, /semidefinite/);
      expect(() => toCovariance(negative.to2DArray(), 'Q')).to.throw(InvalidInputError, /Q must be positive semi/);
    }
  });
});

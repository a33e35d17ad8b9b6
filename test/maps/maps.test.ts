import { expect } from 'chai';
import fc from 'fast-check';
import * as m from 'marginalia/core';
import { expectClose } from '../domains/support.js';

const exp = m.Map.from(Math.exp, { inverse: Math.log, inputDimension: 'scalar' });
const tall = new m.AffineMap(
  [
    [1, 0],
    [0, 2],
    [1, 1],
  ],
  [0, 0, 5],
);

describe('affine maps', () => {
  it('show their formula, and give their coefficients', () => {
    const map = new m.AffineMap(2, 3);
    expect(String(map)).to.equal('x -> 2 * x + 3');
    expect([map.apply(5), map.affineMatrix(), map.affineVector(), map.inverse(13)]).to.deep.equal([13, 2, 3, 5]);
    expect(new m.Translation([1, 2]).affineMatrix()).to.deep.equal([
      [1, 0],
      [0, 1],
    ]);
    expect(() => exp.affineMatrix()).to.throw(m.NotComputableError, /affine/);
  });

  it('have the size of their Jacobian', () => {
    const maps = [new m.LinearMap(2), new m.UnitCircleMap(), new m.AngleMap(), tall];
    expect(maps.map((map) => map.size())).to.deep.equal([[], [2], [1, 2], [3, 2]]);
    expect([tall.size(0), tall.size(1)]).to.deep.equal([3, 2]);
  });

  it('answer their predicates', () => {
    const maps = [new m.IdentityMap(2), new m.LinearMap(2), new m.ZeroMap(), new m.UnityMap(), tall, exp];
    const flags = maps.map((f) => [f.isAffine(), f.isLinear(), f.isConstant(), f.isIdentity(), f.isReal()]);
    expect(flags.map((row) => row.map(Number).join(''))).to.deep.equal([
      '11011',
      '11001',
      '11101',
      '10101',
      '10001',
      '00001',
    ]);
  });

  it('have one-sided inverses when they are rectangular', () => {
    expectClose(tall.diffVolume([0, 0]), 3);
    expectClose(tall.leftInverse(tall.apply([3, 4])), [3, 4]);
    expectClose(new m.LinearMap([[3, 4]]).rightInverse([25]), [3, 4]);
    expect(() => tall.inverse()).to.throw(m.NotComputableError, /leftInverse/);
    expect(() => tall.jacDet([0, 0])).to.throw(m.NotComputableError, /diffVolume/);
  });

  it('tell a singular matrix from a badly scaled one', () => {
    const singular = [
      new m.LinearMap(0),
      new m.LinearMap([
        [0.1, 0.2, 0.3],
        [0.4, 0.5, 0.6],
        [0.7, 0.8, 0.9],
      ]),
    ];
    for (const map of singular) expect(() => map.inverse()).to.throw(m.NotComputableError, /singular/);
    expectClose(
      new m.LinearMap([
        [1e-200, 0],
        [0, 1e200],
      ]).inverse([1e-200, 1e200]),
      [1, 1],
    );
  });

  it('refuse bad coefficients and arguments', () => {
    const actions = [
      () => new m.AffineMap(NaN, 0),
      () => new m.AffineMap([[1, 2], [3]], [0, 0]),
      () => new m.AffineMap([[1, 2]], [0, 0]),
      () => tall.apply([1, 2, 3]),
      () => m.composeMaps(tall, tall),
      () => m.asMap(3 as never),
    ];
    for (const action of actions) expect(action).to.throw(m.InvalidInputError);
  });

  it('take one interval to another, infinite ones included', () => {
    expect(m.intervalMap(0, 1, 5, 2).apply(0.5)).to.equal(3.5);
    expect(m.intervalMap(1, Infinity, 3, Infinity).apply(2)).to.equal(4);
    expect(m.intervalMap(1, Infinity, -Infinity, 0).apply(4)).to.equal(-3);
    expect(m.intervalMap(-Infinity, Infinity, -Infinity, Infinity).isIdentity()).to.be.true;
    expect(() => m.intervalMap(0, 1, 0, Infinity)).to.throw(m.NotComputableError, /bijection/);
  });
});

describe('combined maps', () => {
  it('are applied in the order of their components', () => {
    const lazy = new m.ComposedMap(new m.LinearMap(2), new m.Translation(3));
    expect(lazy.apply(1)).to.equal(5);
    expect(lazy.components().map(String)).to.deep.equal(['x -> 2 * x', 'x -> x + 3']);
    expect(lazy.canonicalMap()).to.be.instanceOf(m.AffineMap);
    expect(lazy.equals(new m.AffineMap(2, 3))).to.be.true;
  });

  it('simplify', () => {
    const third = new m.AffineMap(3, 0.1);
    expect(m.composeMaps(third, third.inverse())).to.be.instanceOf(m.IdentityMap);
    expect(m.composeMaps(exp, exp.inverse()).isIdentity()).to.be.true;
    expect(m.composeMaps(new m.IdentityMap(), exp)).to.equal(exp);
    expect(m.composeMaps(exp, new m.UnityMap()).isConstant()).to.be.true;
    expect(m.composeMaps(new m.UnitCircleMap(), new m.AngleMap()).apply(1.25)).to.equal(0.25);
    expect(m.productMap(new m.LinearMap(2), new m.Translation(1)).affineMatrix()).to.deep.equal([
      [2, 0],
      [0, 1],
    ]);
  });

  it('act on each part of a vector or a tuple', () => {
    const product = new m.ProductMap(new m.LinearMap(2), new m.UnitCircleMap());
    expect(product.apply([5, 0])).to.deep.equal([10, 1, 0]);
    expect([product.factorCount(), product.factor(1)]).to.deep.equal([2, product.factors()[1]]);
    expect(new m.TupleProductMap(...product.factors()).apply([5, 0])).to.deep.equal([10, [1, 0]]);
  });

  it('are equal across classes, and never when they differ', () => {
    expect(
      new m.AffineMap(
        [
          [1, 0],
          [0, 1],
        ],
        [1, 2],
      ).equals(new m.Translation([1, 2])),
    ).to.be.true;
    expect(new m.AffineMap(0, 1).equals(new m.UnityMap())).to.be.true;
    expect(m.asMap(Math.sin).equals(m.asMap(Math.sin))).to.be.true;
    expect(m.asMap(Math.sin).equals(m.asMap(Math.cos))).to.be.false;
    expect(new m.IdentityMap(2).equals(new m.IdentityMap(3))).to.be.false;
    expect(new m.PolarToCartMap().equals(new m.UnitDiskMap())).to.be.false;
  });

  it('compose as their parts do, with the Jacobian that differences find', () => {
    const entry = fc.integer({ min: -8, max: 8 }).map((k) => k / 8);
    const pair = fc.tuple(entry, entry);
    const affine = fc.tuple(pair, pair, pair).map(([u, v, b]) => new m.AffineMap([u, v], b));
    const curved = fc.constantFrom<m.Map>(new m.PolarToCartMap(), new m.UnitDiskMap(), new m.UnitDisk().bijection());
    const chains = fc.array(fc.oneof(affine, curved), { minLength: 1, maxLength: 4 });
    const property = fc.property(chains, pair, (maps: m.Map[], x) => {
      const stepwise = (start: number[]): number[] => maps.reduce((y, map) => map.apply(y) as number[], start);
      const composed = m.composeMaps(...maps);
      expectClose(composed.apply(x), stepwise(x), 1e-10);
      expectClose(composed.jacobian(x), m.Map.from(stepwise).jacobian(x), 1e-6);
    });
    fc.assert(property, { seed: 3, numRuns: 200 });
  });
});

describe('polar maps', () => {
  it('take their squares to the disk', () => {
    expectClose(new m.PolarToCartMap().apply([0, 0.5]), [0, 0.5]);
    expectClose(new m.CartToPolarMap().apply([0, -1]), [1, -0.5]);
    expectClose(new m.UnitDiskMap().apply([0.5, 0.5]), [-0.5, 0]);
    expectClose(new m.AngleMap().apply([0, -7]), 0.75);
    expectClose(new m.UnitCircleMap().diffVolume(0.3), 2 * Math.PI);
  });
});

describe('Map.from', () => {
  const slopes: [string, (x: number) => number, number, number][] = [
    ['a steep exponential', Math.exp, 50, Math.exp(50)],
    ['a logarithm near its pole', Math.log, 1e-9, 1e9],
    ['a logarithm far out', Math.log, 1e12, 1e-12],
    ['a fast wave', (x) => Math.sin(1000 * x), 0.3, 1000 * Math.cos(300)],
    ['a wave far from zero', Math.sin, 1e6, Math.cos(1e6)],
    ['a narrow peak', (x) => Math.exp(-1e8 * x * x), 1e-4, -2e4 / Math.E],
  ];
  for (const [name, fn, x, slope] of slopes) {
    it(`differentiates ${name}`, () => expectClose(m.Map.from(fn).jacobian(x) / slope, 1, 1e-8));
  }

  it('refuses a kink, an undefined value and a wrong length', () => {
    expect(() => m.Map.from(Math.abs).jacobian(0)).to.throw(m.NotComputableError, /differentiable/);
    expect(() => m.Map.from(Math.sqrt).apply(-1)).to.throw(m.NotComputableError, /NaN/);
    expect(() => m.Map.from((x: number) => [x], { outputDimension: 2 }).apply(1)).to.throw(m.InvalidInputError);
    expect(() => m.Map.from(Math.sin).inverse()).to.throw(m.NotComputableError, /inverse/);
  });
});

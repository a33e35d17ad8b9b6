import { expect } from 'chai';
import * as m from 'marginalia/core';
import { ConformanceError, mapConformance } from 'marginalia/testing';
import { classesMissingFrom } from '../domains/support.js';

const numbers = [-1.5, 0.2, 3];
const pairs = [
  [0.3, 0.4],
  [0.7, 0.9],
];
const triples = [
  [1, -2, 0.5],
  [0, 0, 0],
];
const exp = m.Map.from(Math.exp, { inverse: Math.log, jacobian: Math.exp, inputDimension: 'scalar' });
const tall = new m.AffineMap(
  [
    [1, 0],
    [0, 2],
    [1, 1],
  ],
  [0, 0, 5],
);
const wide = new m.LinearMap([
  [1, 2, 3],
  [0, 1, -1],
]);

const cases: [m.Map, m.RealPoint[]][] = [
  [new m.IdentityMap(), numbers],
  [new m.IdentityMap(2), pairs],
  [new m.ConstantMap([1, 2], 3), triples],
  [new m.ZeroMap(2, 3), pairs],
  [new m.UnityMap(), numbers],
  [new m.Translation([1, 2]), pairs],
  [new m.LinearMap(-2), numbers],
  [new m.AffineMap(2, 3), numbers],
  [new m.AffineMap(2, [3, 4]), pairs],
  [new m.AffineMap([1, 2], [3, 4]), numbers],
  [new m.AffineMap([[1, 2]], 3), pairs],
  [
    new m.AffineMap(
      [
        [0, 2],
        [3, 4],
      ],
      [5, 6],
    ),
    pairs,
  ],
  [
    new m.LinearMap([
      [1, 2],
      [2, 4],
    ]),
    pairs,
  ],
  [tall, pairs],
  [wide, triples],
  [new m.ComposedMap(tall, wide), pairs],
  [new m.ComposedMap(new m.AffineMap(0.5, 1), exp), numbers],
  [new m.ComposedMap(new m.UnitDiskMap(), tall), pairs],
  [new m.ProductMap(exp, new m.UnitCircleMap()), pairs],
  [new m.ProductMap(new m.LinearMap(2), tall), triples],
  [new m.TupleProductMap(exp, Math.sin), pairs],
  [new m.PolarToCartMap(), pairs],
  [new m.CartToPolarMap(), pairs],
  [new m.UnitDiskMap(), pairs],
  [new m.UnitDiskMap().inverse(), pairs],
  [new m.UnitCircleMap(), [0.1, 0.6]],
  [new m.AngleMap(), pairs],
  [m.intervalMap(1, Infinity, -Infinity, 0), numbers],
  [exp, numbers],
  [exp.inverse(), [0.5, 4]],
  [m.Map.from(([x, y]: number[]) => [x * y, Math.sin(x), y ** 3]), pairs],
  [new m.ExpressionMap('[t cos(t), t sin(t)]'), numbers],
  [new m.ExpressionMap('x^y / (1 + exp(-x))', { variables: ['x', 'y'] }), pairs],
  [new m.ExpressionMap('2 x + 1'), numbers],
  [new m.Interval(2, 5).bijection(), numbers],
  [new m.Interval(2, 5).bijection().inverse(), [2.5, 4]],
  [new m.Interval(2, Infinity).bijection(), numbers],
  [new m.NegativeHalfLine().bijection(), numbers],
  [new m.Rectangle([0, 1], [Infinity, 4]).bijection(), pairs],
  [new m.Ball(2, [1, 2, 3]).bijection(), triples],
  [new m.UnitSimplex().bijection(), triples],
  [new m.ProbabilitySimplex(4).bijection(), triples],
  [m.cylinder(2, 3).bijection(), triples],
];

describe('map conformance', () => {
  for (const [map, points] of cases) {
    describe(`${map.constructor.name} ${map}`, () => {
      for (const { name, run } of mapConformance(map, points)) it(name, run);
    });
  }

  it('covers every exported class', () => {
    expect(
      classesMissingFrom(
        cases.map(([map]) => map),
        m.Map,
      ),
    ).to.deep.equal([]);
  });

  it('notices a wrong Jacobian and a wrong inverse', () => {
    const wrong = m.Map.from(Math.exp, { jacobian: Math.cos, inverse: Math.sqrt });
    for (const check of ['has the Jacobian', 'is undone']) {
      expect(mapConformance(wrong, [1]).find(({ name }) => name.startsWith(check))?.run).to.throw(ConformanceError);
    }
  });
});

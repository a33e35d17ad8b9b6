import { expect } from 'chai';
import fc from 'fast-check';
import * as m from 'marginalia/core';
import { domainConformance } from 'marginalia/testing';
import { HalfSpace, Polytope, polytopePlugin } from 'marginalia-polytope';
import { expectClose, expectEqualDomains } from '../../../test/domains/support.js';

const registry = m.createRegistry([polytopePlugin]);
const check = (name: string, body: () => void): Mocha.Test => it(name, () => registry.run(body));

const triangle = new Polytope(
  [
    [-1, 0],
    [0, -1],
    [1, 2],
  ],
  [0, 0, 4],
);
const signs = [-1, 1].flatMap((x) => [-1, 1].flatMap((y) => [-1, 1].map((z) => [x, y, z])));
const octahedron = new Polytope(
  signs,
  signs.map(() => 1),
);

describe('marginalia-polytope', () => {
  const examples = [
    triangle,
    triangle.interior(),
    octahedron,
    new HalfSpace([3, -4], 2),
    new HalfSpace([-1, 0, 0], 2, { open: true }),
    new Polytope(
      [
        [1, 1],
        [-1, -1],
      ],
      [1, 0],
      { open: [true, false] },
    ),
    new Polytope(
      [
        [1, 1],
        [-1, -1],
      ],
      [0, -1],
    ),
  ];
  for (const domain of examples) {
    describe(String(domain), () => {
      for (const { name, run } of domainConformance(domain)) check(name, run);
    });
  }

  it('needs no rule for membership, boxes, corners and volumes', () => {
    expect(
      [
        [4, 0],
        [4, 0.1],
      ].map((x) => triangle.contains(x)),
    ).to.deep.equal([true, false]);
    expectEqualDomains(triangle.boundingBox(), new m.Rectangle([0, 0], [4, 2]));
    expect(triangle.corners()).to.have.deep.members([
      [0, 0],
      [4, 0],
      [0, 2],
    ]);
    expect(octahedron.corners()).to.have.lengthOf(6);
    expectClose([triangle.volume(), octahedron.volume()], [4, 4 / 3]);
    expect(new HalfSpace([3, 4], 0).distanceTo([3, 4])).to.equal(5);
  });

  check('intersects with half-spaces, rectangles and simplices', () => {
    const ordered = [0, 1, 2].map((i) => new HalfSpace([0, 0, 0, 0].with(i, 1).with(i + 1, -1), 0));
    const sorted = m.intersectDomain(new m.UnitCube(4), ...ordered);
    expect(sorted).to.be.instanceOf(Polytope);
    expectClose(sorted.volume(), 1 / 24);
    expectClose(m.intersectDomain(new m.UnitSimplex(3), new HalfSpace([1, -1, 0], 0)).volume(), 1 / 12);
    expectClose(m.setdiffDomain(new m.UnitSquare(), new HalfSpace([1, 1], 0.5)).volume(), 7 / 8);
  });

  check('tells touching from missing, exactly', () => {
    const above = (offset: number, open: boolean): HalfSpace => new HalfSpace([-1, -1], -offset, { open });
    const cuts = [above(4, false), above(4, true), above(4 + 1e-15, false)];
    expect(cuts.map((cut) => m.intersectDomain(triangle, cut).isEmpty())).to.deep.equal([false, true, true]);
  });

  check('equals the shapes of the core', () => {
    const corner = m.intersectDomain(new m.UnitSquare(), new HalfSpace([2, 2], 2));
    expectEqualDomains(corner, new m.UnitSimplex(2));
    expect(corner.equals(new m.UnitSimplex(2, { open: true }))).to.be.false;
    expect(new HalfSpace([0, -2], 4).equalDomain()).to.be.instanceOf(m.Rectangle);
    expectEqualDomains(new HalfSpace([0, -2], 4), new m.Rectangle([-Infinity, -2], [Infinity, Infinity]));
  });

  check('maps within its families', () => {
    const map = new m.UnitSimplex(2).mapTo(triangle);
    expect(new m.UnitSimplex(2).corners().map((x) => map.apply(x))).to.have.deep.members(triangle.corners());
    const [from, to] = [new HalfSpace([3, 4], 5), new HalfSpace([-1, 0], 2)];
    expectClose(to.distanceTo(from.mapTo(to).apply([3, 4])), 4);
    const image = m.mapDomain(
      new m.AffineMap(
        [
          [0, 2],
          [1, 0],
        ],
        [1, 1],
      ),
      triangle,
    );
    expect(image.corners()).to.have.deep.members([
      [1, 1],
      [1, 5],
      [5, 1],
    ]);
  });

  check('has the corners and area that clipping a polygon finds', () => {
    const small = fc.integer({ min: -3, max: 3 });
    const cuts = fc.array(
      fc.tuple(small, small, small).filter(([a, b]) => a !== 0 || b !== 0),
      { maxLength: 5 },
    );
    const property = fc.property(cuts, (faces) => {
      let polygon = [
        [-2, -2],
        [2, -2],
        [2, 2],
        [-2, 2],
      ];
      for (const [a, b, c] of faces) {
        const beyond = ([x, y]: number[]): number => a * x + b * y - c;
        polygon = polygon.flatMap((p, i, all) => {
          const q = all[(i + 1) % all.length];
          const t = beyond(p) / (beyond(p) - beyond(q));
          return [...(beyond(p) <= 0 ? [p] : []), ...(t > 0 && t < 1 ? [p.map((x, k) => x + t * (q[k] - x))] : [])];
        });
      }
      const twice = polygon.map(
        ([x, y], i) => x * (polygon.at(i - 1) as number[])[1] - y * (polygon.at(i - 1) as number[])[0],
      );
      const area = -twice.reduce((total, term) => total + term, 0) / 2;
      const halves = faces.map(([a, b, c]) => new HalfSpace([a, b], c));
      const domain = m.intersectDomain(new m.Rectangle([-2, -2], [2, 2]), ...halves);
      expectClose(domain.volume(), area, 1e-10);
      if (area < 1e-9) return;
      const box = domain.boundingBox() as m.Rectangle;
      expectClose(
        box.upper,
        [0, 1].map((k) => Math.max(...polygon.map((p) => p[k]))),
      );
      expectClose(
        box.lower,
        [0, 1].map((k) => Math.min(...polygon.map((p) => p[k]))),
      );
    });
    fc.assert(property, { seed: 9, numRuns: 300 });
  });

  it('refuses bad input, and input past its limits', () => {
    expect(() => new HalfSpace([0, 0], 1)).to.throw(m.InvalidInputError, /zero/);
    expect(() => new HalfSpace([1, NaN], 1)).to.throw(m.InvalidInputError, /normal\[1\]/);
    expect(() => new Polytope([[1, 0]], [1, 2])).to.throw(m.InvalidInputError, /b must have 1 entry/);
    expect(() => new Polytope([[1, 0]], [1], { open: [] })).to.throw(m.InvalidInputError, /open/);
    expect(() => new HalfSpace(new Array(65).fill(1), 1)).to.throw(m.LimitExceededError);
    expect(() => new HalfSpace([1, 1], 1).corners()).to.throw(m.NotComputableError, /unbounded/);
  });
});

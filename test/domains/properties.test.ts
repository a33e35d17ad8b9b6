import { expect } from 'chai';
import fc from 'fast-check';
import * as m from 'marginalia/core';
import { expectClose, seeded } from './support.js';

/** A set as an expression: lazy, simplified, and as a plain test that uses no domain. */
interface Spelled<P> {
  readonly lazy: m.Domain;
  readonly simple: m.Domain;
  readonly has: (x: P) => boolean;
}

const leaf = <P>(domain: m.Domain, has: (x: P) => boolean): Spelled<P> => ({ lazy: domain, simple: domain, has });
const check = <T>(input: fc.Arbitrary<T>, numRuns: number, body: (value: T) => void): void =>
  fc.assert(fc.property(input, body), { seed: 20, numRuns });

const whole = fc.integer({ min: 0, max: 4 });
const end = fc.oneof({ weight: 8, arbitrary: whole }, fc.constantFrom(-Infinity, Infinity));
const interval = fc.tuple(end, end, fc.boolean(), fc.boolean(), whole).map(([p, q, leftOpen, rightOpen, order]) => {
  const [a, b] = order > 0 && p > q ? [q, p] : [p, q];
  const has = (x: number): boolean => (leftOpen ? x > a : x >= a) && (rightOpen ? x < b : x <= b);
  return leaf(new m.Interval(a, b, { leftOpen, rightOpen }), has);
});
const points = fc.array(whole, { maxLength: 3 }).map((xs) => leaf<number>(m.asDomain(xs), (x) => xs.includes(x)));
const box = fc
  .tuple(interval, interval)
  .map(([u, v]) => leaf<number[]>(new m.ProductDomain(u.lazy, v.lazy), ([x, y]) => u.has(x) && v.has(y)));
const disk = fc.tuple(whole, whole, whole, fc.boolean()).map(([a, b, r, open]) =>
  leaf<number[]>(new m.Ball(r, [a, b], { open }), ([x, y]) => {
    const excess = (x - a) ** 2 + (y - b) ** 2 - r * r;
    return open ? excess < 0 : excess <= 0;
  }),
);
const circle = fc
  .tuple(whole, whole, whole)
  .map(([a, b, r]) => leaf<number[]>(new m.Sphere(r, [a, b]), ([x, y]) => (x - a) ** 2 + (y - b) ** 2 === r * r));

function expressions<P>(leaves: fc.Arbitrary<Spelled<P>>, depth: number): fc.Arbitrary<Spelled<P>> {
  if (depth === 0) return leaves;
  const operand = fc.oneof(leaves, expressions(leaves, depth - 1));
  return fc.tuple(fc.nat(2), operand, operand).map(([kind, a, b]) => ({
    lazy: new [m.UnionDomain, m.IntersectDomain, m.SetdiffDomain][kind](a.lazy, b.lazy),
    simple: [m.unionDomain, m.intersectDomain, m.setdiffDomain][kind](a.simple, b.simple),
    has: (x: P) => [a.has(x) || b.has(x), a.has(x) && b.has(x), a.has(x) && !b.has(x)][kind],
    [fc.toStringMethod]: () => `${a.lazy} ${'∪∩\\'[kind]} ${b.lazy}`,
  }));
}

/** Every end, and one point of every gap between ends. */
const line = Array.from({ length: 11 }, (_, k) => k / 2 - 0.5);
const plane = line.flatMap((x) => line.map((y) => [x, y]));
const onLine = expressions(fc.oneof(interval, interval, points), 3);
const ofBoxes = expressions(box, 2);
const inPlane = expressions(fc.oneof(box, disk, circle), 2);

function known<T>(compute: () => T): T | undefined {
  try {
    return compute();
  } catch (error) {
    if (error instanceof m.NotComputableError) return undefined;
    throw error;
  }
}

function expectMembers<P>(domain: m.Domain | undefined, grid: P[], has: (x: P) => boolean): void {
  if (domain)
    expect(
      grid.filter((x) => domain.contains(x)),
      String(domain),
    ).to.deep.equal(grid.filter(has));
}

describe('set operations', () => {
  it('agree with plain logic at every kind of end, lazy or simplified', () => {
    check(onLine, 600, ({ lazy, simple, has }) => [lazy, simple].forEach((d) => expectMembers(d, line, has)));
    check(inPlane, 300, ({ lazy, simple, has }) => [lazy, simple].forEach((d) => expectMembers(d, plane, has)));
  });

  it('stay inside their bounding boxes, and equal their lazy forms', () => {
    check(fc.oneof(onLine, inPlane), 400, ({ lazy, simple }) => {
      for (const x of [...line, ...plane].filter((point) => lazy.contains(point))) {
        expect(lazy.boundingBox().contains(x) && simple.boundingBox().contains(x)).to.be.true;
      }
      expect(lazy.equals(simple), `${lazy} equals ${simple}`).to.be.true;
    });
  });

  it('have the right topology and length on the line', () => {
    check(onLine, 400, ({ lazy, simple, has }) => {
      const around = (x: number): boolean[] => [x - 0.1, x, x + 0.1].map(has);
      const gaps = line.filter((x) => x % 1 !== 0 && has(x));
      for (const domain of [lazy, simple]) {
        expectMembers(domain.interior(), line, (x) => around(x).every(Boolean));
        expectMembers(domain.closure(), line, (x) => around(x).some(Boolean));
        expectMembers(domain.boundary(), line, (x) => new Set(around(x)).size === 2);
        expect(domain.volume()).to.equal(has(-1) || has(5) ? Infinity : gaps.length);
        expect(domain.isEmpty()).to.equal(!line.some(has));
      }
    });
  });

  it('have the right topology and area in the plane, wherever they claim to know it', () => {
    check(ofBoxes, 300, ({ lazy, simple, has }) => {
      const steps = [-0.1, 0, 0.1];
      const around = ([x, y]: number[]): boolean[] => steps.flatMap((u) => steps.map((v) => has([x + u, y + v])));
      const cells = plane.filter((p) => p.every((x) => x % 1 !== 0) && has(p));
      const area = cells.flat().some((x) => x < 0 || x > 4) ? Infinity : cells.length;
      for (const domain of [lazy, simple]) {
        expectMembers(
          known(() => domain.interior()),
          plane,
          (x) => around(x).every(Boolean),
        );
        expectMembers(
          known(() => domain.closure()),
          plane,
          (x) => around(x).some(Boolean),
        );
        expectMembers(
          known(() => domain.boundary()),
          plane,
          (x) => new Set(around(x)).size === 2,
        );
        expect(known(() => domain.volume()) ?? area).to.equal(area);
      }
    });
  });
});

describe('subsets and equality', () => {
  it('are decided exactly on the line, and equal sets share a hash', () => {
    check(fc.tuple(onLine, onLine), 600, ([a, b]) => {
      expect(a.lazy.isSubsetOf(b.lazy)).to.equal(line.every((x) => !a.has(x) || b.has(x)));
      const same = line.every((x) => a.has(x) === b.has(x));
      expect(a.lazy.equals(b.simple)).to.equal(same);
      if (same) expect(a.lazy.hash()).to.equal(b.simple.hash());
    });
  });

  it('are never claimed falsely in the plane', () => {
    check(fc.tuple(inPlane, inPlane), 400, ([a, b]) => {
      if (a.lazy.isSubsetOf(b.lazy)) expect(plane.filter((x) => a.has(x) && !b.has(x))).to.be.empty;
      if (a.lazy.equals(b.lazy)) expect(a.lazy.hash()).to.equal(b.lazy.hash());
    });
  });
});

describe('affine images', () => {
  const entry = fc.integer({ min: -30, max: 30 }).map((k) => k / 7);
  const affine = fc
    .array(entry, { minLength: 6, maxLength: 6 })
    .filter(([a, b, c, d]) => Math.abs(a * d - b * c) > 0.1)
    .map(
      ([a, b, c, d, e, f]) =>
        new m.AffineMap(
          [
            [a, b],
            [c, d],
          ],
          [100 * e, f],
        ),
    );
  const shapes = [new m.UnitSquare(), new m.Ball(2, [1, 3]), new m.UnitSimplex(2), new m.Rectangle([-1, 2], [0.3, 7])];

  it('hold the images of members and corners, inside their boxes', () => {
    check(fc.tuple(affine, fc.constantFrom<m.Domain<number[]>>(...shapes)), 200, ([map, shape]) => {
      const image = m.mapDomain(map, shape);
      for (const x of [shape.sample(seeded(1)), ...(known(() => shape.corners()) ?? [])]) {
        expect(image.contains(map.apply(x)), `${image} at ${x}`).to.be.true;
        expect(image.boundingBox().contains(map.apply(x))).to.be.true;
        expectClose(shape.mapTo(image).inverse(shape.mapTo(image).apply(x)), x, 1e-9);
      }
      expect(image.contains(map.apply([-5, -5]))).to.be.false;
    });
  });

  it('of a circle are as far away as the nearest of many points on them', () => {
    const turns = Array.from({ length: 4000 }, (_, k) => new m.UnitCircleMap().apply(k / 4000));
    check(fc.tuple(affine, entry, entry), 25, ([map, u, v]) => {
      const [x, y] = map.apply([u / 2, v / 2]);
      const nearest = Math.min(...turns.map((p) => map.apply(p)).map(([a, b]) => Math.hypot(a - x, b - y)));
      const distance = m.mapDomain(map, new m.UnitCircle()).distanceTo([x, y]);
      expect(distance).to.be.within(nearest - 5e-3, nearest + 1e-12);
    });
  });

  it('of intervals keep each kind of end, lazy or simplified', () => {
    check(fc.tuple(onLine, fc.constantFrom(-2, -1, 0.5, 4), whole), 200, ([{ lazy, has }, slope, shift]) => {
      const map = new m.AffineMap(slope, shift);
      const images = [m.mapDomain(map, lazy), new m.ParametricDomain(map, lazy), m.mappedDomain(map.inverse(), lazy)];
      for (const image of images)
        expect(line.map((x) => image.contains(slope * x + shift))).to.deep.equal(line.map(has));
    });
  });
});

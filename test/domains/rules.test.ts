import { expect } from 'chai';
import * as m from 'marginalia/core';
import { domainConformance } from 'marginalia/testing';
import { expectClose, expectEqualDomains, OPEN } from './support.js';

const open = { open: true };
const interval = (a: number, b: number): m.Interval => new m.Interval(a, b);

describe('equality of domains', () => {
  const families: m.Domain[][] = [
    [new m.UnitInterval(), new m.UnitSimplex('scalar'), interval(0, 1)],
    [new m.ChebyshevInterval(), new m.UnitBall('scalar'), interval(-1, 1)],
    [new m.Interval(-1, 1, OPEN), new m.Ball(1, 0, open)],
    [new m.UnitBall(1), new m.Rectangle([-1], [1])],
    [new m.Sphere(1, 0), m.asDomain([1, -1]), new m.ChebyshevInterval().boundary()],
    [new m.Point(2), interval(2, 2), new m.Ball(0, 2), m.asDomain(new Set([2n]))],
    [new m.EmptySpace(), interval(1, 0), new m.Ball(0, [0, 0], open), m.productDomain(m.ℝ, [])],
    [m.ℝ, new m.RealLine(), m.unionDomain(new m.PositiveRealLine(), new m.NegativeHalfLine())],
    [m.ℝ2, m.productDomain(m.ℝ, m.ℝ), new m.ProductDomain(m.ℝ1, m.ℝ1)],
    [m.ℕ, m.intersectDomain(m.ℤ, interval(-0.5, Infinity))],
    [m.ℤ],
    [m.ℚ],
    [new m.UnitCube(), new m.ProductDomain(new m.UnitSquare(), interval(0, 1)), new m.Rectangle([0, 0, 0], [1, 1, 1])],
    [new m.UnitSquare(), new m.TupleProductDomain(interval(0, 1), interval(0, 1))],
    [new m.Ball(2, [0, 0]), m.ellipseShape(2, 2), m.mappedDomain(new m.LinearMap(0.5, 2), new m.UnitDisk())],
    [new m.UnitDisk()],
    [new m.Ball(1, [1e-20, 0])],
    [interval(1e-20, 1)],
    [new m.ZeroSet(Math.sin), new m.LevelSet(Math.sin, 0)],
  ];

  it('holds within each family of spellings, and never between families', () => {
    for (const family of families) {
      for (const domain of family) expectEqualDomains(domain, family[0]);
      const strangers = families.filter((other) => other !== family).flat();
      for (const other of strangers) expect(family[0].equals(other), `${family[0]} and ${other}`).to.be.false;
    }
  });

  it('tells a round shape from its centre where rounding loses the radius', () => {
    for (const center of [1e20, [-1e20], [1e20, 1e20]]) {
      for (const shape of [new m.Ball(1, center), new m.Ball(1, center, open), new m.Sphere(1, center)]) {
        const point = new m.Point(center);
        expect([shape.equals(point), point.equals(shape), shape.isEmpty()], `${shape}`).not.to.include(true);
        expect(shape.contains(shape.choice())).to.equal(true);
      }
    }
  });

  it('takes arrays and Sets', () => {
    expect(interval(0, 1).boundary().equals([1, 0])).to.be.true;
    expect(new m.Point(1).isSubsetOf(new Set([1, 2]))).to.be.true;
    expect(new m.Point(1).equals('1')).to.be.false;
  });

  it('gives ordinary sets different hashes', () => {
    const sets = [1, 1.001, 2, 3, 50].flatMap((r) => [
      interval(0, r),
      new m.Ball(r),
      m.cylinder(r),
      m.ellipseShape(r, 2),
    ]);
    const hashes = [...sets, m.asDomain([0, 1]), m.asDomain([0, 2]), m.ℕ, m.ℤ].map((domain) => domain.hash());
    expect(new Set(hashes).size).to.equal(hashes.length);
  });

  it('orders the sets of numbers, and nested shapes', () => {
    const small = new m.Rectangle([0.1, 0.1], [0.3, 0.3]);
    const planar = [small, new m.UnitSimplex(2), new m.UnitDisk(), new m.Rectangle([-1, -1], [1, 1]), m.ℝ2];
    for (const chain of [[m.ℕ, m.ℤ, m.ℚ, m.ℝ, m.ℂ, new m.FullSpace()], planar] as m.Domain[][]) {
      chain.forEach((a, i) => chain.forEach((b, j) => expect(a.isSubsetOf(b), `${a} in ${b}`).to.equal(i <= j)));
    }
  });
});

describe('simplification', () => {
  const forms: [m.Domain, string][] = [
    [m.productDomain(interval(1.5, 2.5), interval(3.5, 6)), '[1.5, 2.5] × [3.5, 6]'],
    [m.productDomain(new m.UnitInterval(), new m.UnitInterval()), 'UnitSquare()'],
    [new m.Rectangle([0, 1, 2], [1, 4, 6]), '[0, 1] × [1, 4] × [2, 6]'],
    [new m.UnitBall(), 'UnitBall(3)'],
    [new m.Ball(3), 'Ball(3, [0, 0, 0])'],
    [new m.Ball(3, [0.4, 2, 5]), 'Ball(3, [0.4, 2, 5])'],
    [m.unionDomain(9, interval(4, 5), interval(0, 2), interval(1, 3)), '[0, 3] ∪ [4, 5] ∪ Point(9)'],
    [m.unionDomain(new m.Interval(0, 1, OPEN), new m.Interval(1, 2, OPEN), [1]), '(0, 2)'],
    [new m.UnionDomain(interval(0, 2), interval(1, 3)), '[0, 2] ∪ [1, 3]'],
    [m.setdiffDomain(interval(0, 3), interval(1, 2)), '[0, 1) ∪ (2, 3]'],
    [m.intersectDomain(m.ℤ, interval(0.5, 3)), '{1, 2, 3}'],
    [m.intersectDomain(new m.UnitDisk(), new m.Ball(1, [3, 0])), '∅'],
    [m.unionDomain(new m.UnitSquare(), new m.Rectangle([1, 0], [2, 1])), '[0, 2] × [0, 1]'],
    [m.mapDomain(new m.AffineMap(2, [1, 1]), new m.UnitDisk()), 'Ball(2, [1, 1])'],
    [
      m.mapDomain(
        new m.LinearMap([
          [2, 0],
          [0, -1],
        ]),
        new m.UnitSquare(),
      ),
      '[0, 2] × [-1, 0]',
    ],
    [m.mapDomain(Math.abs, [-1, 1, 2]), '{1, 2}'],
    [m.mapDomain(new m.ConstantMap(4), m.ℝ), 'Point(4)'],
    [m.mappedDomain(new m.LinearMap(2), interval(0, 1)), '[0, 0.5]'],
  ];
  for (const [domain, text] of forms) it(`gives ${text}`, () => void expect(String(domain)).to.equal(text));

  it('copes with a thousand intervals', () => {
    const comb = m.unionDomain(...Array.from({ length: 1000 }, (_, k) => interval(2 * k, 2 * k + 1)));
    expect(comb.volume()).to.equal(1000);
    expect(m.intersectDomain(comb, interval(0.5, 10)).volume()).to.equal(4.5);
  });
});

describe('canonical domains', () => {
  it('take an interval to [-1, 1] and back', () => {
    const domain = interval(2, 6);
    expect(domain.canonicalDomain()).to.be.instanceOf(m.ChebyshevInterval);
    expect([domain.mapFromCanonical(0.5), domain.mapToCanonical(5)]).to.deep.equal([5, 0.5]);
    expect([domain, new m.ChebyshevInterval()].map((d) => d.hasCanonicalDomain())).to.deep.equal([true, false]);
    expect([domain, new m.Ball(1, 0)].map((d) => d.hasEqualDomain())).to.deep.equal([false, true]);
  });

  it('parameterise circles, disks and what is built from them', () => {
    const circle = new m.Sphere(2, [1, 1]);
    expectEqualDomains(circle.parameterDomain(), new m.UnitInterval());
    expectClose(circle.mapFromParameterDomain(0.25), [1, 3]);
    expectClose(circle.mapToParameterDomain([-1, 1]), 0.5);
    expectClose(m.ellipseShape(2, 3).parameterization().apply([0.5, 0.25]), [0, 1.5]);
    expect([m.cylinder(), m.ℤ].map((d) => d.hasParameterization())).to.deep.equal([true, false]);
  });

  const journeys: [m.Domain, m.Domain, unknown, unknown][] = [
    [interval(0, 1), new m.Interval(2, 5, OPEN), 0.5, 3.5],
    [new m.Ball(2, 5), interval(0, 1), 4, 0.25],
    [new m.Point(2), interval(5, 5), 2, 5],
    [interval(1, Infinity), interval(-Infinity, 0), 4, -3],
    [new m.UnitSquare(), new m.Rectangle([1, 2], [3, 6]), [0.5, 0.25], [2, 3]],
    [m.ellipse(2, 3), new m.Sphere(5, [1, 0]), [0, 3], [1, 5]],
    [interval(0, 4), new m.UnitCircle(), 1, [0, 1]],
    [m.cylinder(1, 1), m.cylinder(2, 4), [1, 0, 0.5], [2, 0, 2]],
  ];
  for (const [source, target, x, y] of journeys) {
    it(`map ${source} to ${target}`, () => {
      expectClose(source.mapTo(target).apply(x), y);
      expectClose(target.mapTo(source).apply(y), x);
    });
  }
});

describe('a domain from a plugin', () => {
  @m.registerDomain('Tolerance')
  class Tolerance extends m.Domain<number> {
    constructor(
      readonly nominal: number,
      readonly slack: number,
    ) {
      super();
    }
    contains(x: unknown): boolean {
      return typeof x === 'number' && Math.abs(x - this.nominal) <= this.slack;
    }
  }

  @m.canonicalMap(Tolerance)
  class ToleranceFromChebyshev {
    canonical({ nominal, slack }: Tolerance): m.CanonicalForm {
      return { domain: new m.ChebyshevInterval(), map: new m.AffineMap(slack, nominal) };
    }
  }

  const registryWith = (...provides: m.Class[]): m.Registry =>
    m.createRegistry([m.definePlugin({ name: 'test', provides })]);
  const registry = registryWith(Tolerance, ToleranceFromChebyshev);

  for (const { name, run } of domainConformance(new Tolerance(5, 2))) it(name, () => registry.run(run));

  it('joins its whole family through one rule', () => {
    registry.run(() => {
      const domain = new Tolerance(5, 2);
      expect(domain.mapTo(new m.Ball(1, 0)).apply(6)).to.equal(0.5);
      expect(new m.UnitInterval().mapTo(domain).apply(1)).to.equal(7);
      expectEqualDomains(domain, interval(3, 7));
      expect(domain.volume()).to.equal(4);
      expect(String(m.unionDomain(domain, interval(6, 9)))).to.equal('[3, 9]');
    });
    expect(registry.findType(m.domainTypes, 'Tolerance')).to.equal(Tolerance);
  });

  it('has the same hash where its rule is not installed', () => {
    const domain = new Tolerance(5, 2);
    expect(domain.equals(interval(3, 7))).to.be.false;
    expect(domain.hash()).to.equal(interval(3, 7).hash());
    expect(registry.run(() => domain.equals(interval(3, 7)))).to.be.true;
  });

  it('simplifies set operations by its own rules, in both orders', () => {
    @m.intersectionRule(Tolerance, m.Integers)
    class NominalOnly {
      intersect({ nominal, slack }: Tolerance): m.Domain | undefined {
        return Number.isInteger(nominal) && slack < 1 ? new m.Point(nominal) : undefined;
      }
    }
    registryWith(NominalOnly).run(() => {
      expect(m.intersectDomain(m.ℤ, new Tolerance(5, 0.5)).elements()).to.deep.equal([5]);
      expect(m.intersectDomain(new Tolerance(5, 0.5), m.ℤ).elements()).to.deep.equal([5]);
      expect(m.intersectDomain(new Tolerance(5, 2), m.ℤ)).to.be.instanceOf(m.IntersectDomain);
    });
  });

  it('is told of rules that never end or return nonsense', () => {
    @m.canonicalMap(Tolerance, 'equal')
    class Endless {
      canonical({ nominal, slack }: Tolerance): object {
        return slack > 0 ? new Tolerance(nominal, slack) : {};
      }
    }
    registryWith(Endless).run(() => {
      expect(() => new Tolerance(0, 1).equalDomain()).to.throw(m.PluginError, /circle/);
      expect(() => new Tolerance(0, 0).equalDomain()).to.throw(m.PluginError, /must return a Domain/);
    });
  });
});

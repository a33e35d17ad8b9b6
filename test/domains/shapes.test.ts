import { expect } from 'chai';
import { createRequire } from 'node:module';
import * as m from 'marginalia/core';
import { expectClose, expectEqualDomains, OPEN, seeded } from './support.js';

const { complex, fraction, matrix } = createRequire(import.meta.url)('mathjs/lib/browser/math.js');
const open = { open: true };

describe('membership', () => {
  it('takes bigints, and the numbers and matrices of mathjs', () => {
    const values = [2, -2n, 0.5, fraction(1, 3), fraction(4, 2), complex(2, 0), complex(0, 1), Infinity, '2'];
    const table = [m.ℕ, m.ℤ, m.ℚ, m.ℝ, m.ℂ].map((set) => values.map((x) => Number(set.contains(x))).join(''));
    expect(table).to.deep.equal(['100011000', '110011000', '111111000', '111111000', '111111100']);
    expect(new m.UnitDisk().contains(matrix([0.6, 0.8]))).to.be.true;
    expect(new m.UnitSquare().contains([fraction(1, 3), 1n])).to.be.true;
    expect(new m.ComplexUnitCircle().contains(complex({ r: 1, phi: 2 }))).to.be.true;
  });

  it('keeps apart values that round to one number', () => {
    const large = 2n ** 53n;
    expect(new m.Point(large + 1n).equals(new m.Point(large))).to.be.false;
    expect(new m.Point(large).equals(new m.Point(2 ** 53))).to.be.true;
    expect(new m.Interval(0, 2 ** 53).contains(large + 1n)).to.be.false;
    expect(m.ℤ.contains(fraction(2n * large + 1n, 2n))).to.be.false;
    expect(m.ℕ.contains(10n ** 400n)).to.be.true;
    expect([fraction(2, 6), 1 / 3].map((x) => new m.Point(fraction(1, 3)).contains(x))).to.deep.equal([true, false]);
  });

  it('compares other objects by identity, and copies what it is given', () => {
    const [key, vector] = [{}, [1, 2]];
    const domain = m.asDomain<unknown>(new Set([key, vector]));
    vector[0] = 9;
    (domain.elements()?.[1] as number[])[1] = 9;
    expect([key, {}, [1, 2], vector].map((x) => domain.contains(x))).to.deep.equal([true, false, true, false]);
  });

  it('is strict in a type domain, and loose in the full space', () => {
    expect([2, 2n, '2'].map((x) => new m.TypeDomain('number').contains(x))).to.deep.equal([true, true, false]);
    expect([2, 2.5].map((x) => new m.TypeDomain('bigint').contains(x))).to.deep.equal([true, false]);
    expect([new Date(), 0].map((x) => new m.TypeDomain(Date).contains(x))).to.deep.equal([true, false]);
    expect(new m.UnitInterval().fullSpace().contains('anything')).to.be.true;
  });

  it('is approximate within the tolerance and no further', () => {
    const wave = new m.IndicatorFunction((x: number) => Math.sin(x) >= 0, { within: m.ℝ });
    const near: [m.Domain, unknown][] = [
      [new m.UnitInterval(), 1.01],
      [m.ℤ, 2.01],
      [new m.UnitCircle(), [0, 0.99]],
      [new m.UnitSquare(), [0.5, -0.01]],
      [new m.ComplexUnitDisk(), complex(0, 1.01)],
      [new m.ProbabilitySimplex(2), [0.5, 0.51]],
      [m.ellipse(2, 3), [2.01, 0]],
      [new m.ZeroSet(Math.sin), 0.01],
      [m.setdiffDomain(new m.Ball(2, [0, 0]), new m.UnitDisk()), [0.99, 0]],
      [wave, -0.01],
    ];
    for (const [domain, x] of near) {
      expect(
        [0, 0.001, 0.02].map((t) => domain.approxContains(x, t)),
        `${domain}`,
      ).to.deep.equal([false, false, true]);
    }
  });
});

describe('geometry', () => {
  it('has the usual defaults', () => {
    expect(new m.Ball(3).center).to.deep.equal([0, 0, 0]);
    expect(new m.Ball(3, new Float64Array([0, 1, 2])).center).to.deep.equal([0, 1, 2]);
    const shapes = [new m.UnitBall(), new m.UnitSphere(), new m.UnitCube(), new m.UnitSimplex(), m.cylinder()];
    expect(shapes.map((shape) => shape.dimension())).to.deep.equal([3, 3, 3, 3, 3]);
  });

  it('measures volumes', () => {
    const ring = m.setdiffDomain(new m.Ball(2, [0, 0]), new m.UnitDisk(open));
    const shapes = [new m.UnitBall(4), m.ellipseShape(2, 3), m.cylinder(2, 5), ring, new m.UnitCircle(), m.ℤ];
    expectClose(
      shapes.map((shape) => shape.volume() / Math.PI),
      [Math.PI / 2, 6, 20, 3, 0, 0],
    );
    expect(m.productDomain(m.ℝ, 0).volume()).to.equal(0);
  });

  it('measures a ball of many dimensions without overflow', () => {
    let logFactorial = 0;
    for (let k = 2; k <= 2000; k++) logFactorial += Math.log(k);
    const expected = 2000 * Math.log(Math.PI * 15 ** 2) - logFactorial;
    expectClose(Math.log(new m.Ball(15, new Array(4000).fill(0)).volume()), expected, 1e-8);
  });

  it('measures distances', () => {
    expectClose(new m.Rectangle([0, 0], [1, 1]).distanceTo([4, 5]), 5);
    expectClose(new m.Sphere(2, [1, 1]).distanceTo([1, 1]), 2);
    expectClose(new m.UnitSimplex(2).distanceTo([1, 1]), Math.SQRT1_2);
    expectClose(new m.UnitSimplex(2).distanceTo([4, -4]), 5);
    expectClose(m.ellipse(2, 3).distanceTo([0, 0]), 2);
    // Near the centre, the nearest point to (x, 0) leaves the long axis: d² = b² (1 - x² / (a² - b²)).
    expectClose(m.ellipse(5, 3).distanceTo([2, 0]), 3 * Math.sqrt(1 - 4 / 16));
    expectClose(m.ellipseShape(2, 3).distanceTo([0, -7]), 4);
    expectClose(m.ℕ.distanceTo(-2.5), 2.5);
    expect(new m.Interval(2, 1).distanceTo(0)).to.equal(Infinity);
  });

  it('gives corners, normals and tangents', () => {
    expect(new m.Rectangle([0, 2], [1, 3]).corners()).to.deep.equal([
      [0, 2],
      [0, 3],
      [1, 2],
      [1, 3],
    ]);
    expect(new m.UnitSimplex(2).corners()).to.deep.equal([
      [0, 0],
      [1, 0],
      [0, 1],
    ]);
    expect([2, 5].map((x) => new m.Interval(2, 5).normal(x))).to.deep.equal([-1, 1]);
    expect(m.cylinder(2, 5).normal([0.1, 0, 5])).to.deep.equal([0, 0, 1]);
    expect(new m.UnitCircle().tangents([1, 0])).to.deep.equal([[0, 1]]);
    expectClose(m.ellipse(5, 10).normal([3, 8]), [3 / Math.sqrt(13), 2 / Math.sqrt(13)]);
    expectClose(new m.SuperlevelSet(([x, y]: number[]) => x * y, 12).normal([4, 3]), [-0.6, -0.8], 1e-9);
  });

  it('knows what is open and what is closed', () => {
    const halfOpen = new m.Interval(0, 1, { leftOpen: true });
    const sets = [new m.HalfLine(), new m.UnitDisk(open), halfOpen, m.ℝ2, m.ℚ, new m.SubzeroSet(Math.sin, open)];
    expect(sets.map((set) => set.isOpen())).to.deep.equal([false, true, false, true, false, true]);
    expect(sets.map((set) => set.isClosed())).to.deep.equal([true, false, false, true, false, false]);
    expectEqualDomains(new m.UnitBall().boundary(), new m.UnitSphere());
    expectEqualDomains(m.ellipseShape(2, 3).boundary(), m.ellipse(2, 3));
    expectEqualDomains(new m.ComplexUnitDisk().boundary(), new m.ComplexUnitCircle());
  });

  it('keeps a bijection strictly inside, far into its tails', () => {
    for (const domain of [new m.Interval(1, 2), new m.Interval(5, Infinity), new m.UnitDisk(), new m.UnitSimplex(2)]) {
      const map: m.Map = domain.bijection();
      for (const t of [-300, 300]) {
        const x = domain.dimension() === 1 ? t : [t * 1e6, 0];
        expect(domain.interior().contains(map.apply(x)), `${domain} at ${t}`).to.be.true;
        expect(map.logJacobian(x)).to.be.finite;
      }
    }
  });
});

describe('sampling', () => {
  const corner = new m.Rectangle([0, 0], [0.5, 0.5]);
  const shares: [m.Domain, m.Domain, number][] = [
    [new m.Interval(2, 6), new m.Interval(2, 3), 1 / 4],
    [new m.UnitSquare(), corner, 1 / 4],
    [new m.Ball(2, [1, 1, 1]), new m.Ball(1, [1.5, 1, 1]), 1 / 8],
    [new m.UnitSphere(), new m.Rectangle([0.5, -1, -1], [1, 1, 1]), 1 / 4],
    [new m.UnitSimplex(2), corner, 1 / 2],
    [new m.ProbabilitySimplex(3), new m.Rectangle([0.5, 0, 0], [1, 1, 1]), 1 / 4],
    [m.ellipseShape(2, 3), new m.UnitDisk(), 1 / 6],
    [m.unionDomain(new m.Interval(0, 1), new m.Interval(1e9, 1e9 + 3)), new m.UnitInterval(), 1 / 4],
    [m.unionDomain(new m.UnitSquare(), new m.Rectangle([0.5, 0.5], [1.5, 1.5])), corner, 1 / 7],
    [m.intersectDomain(new m.UnitDisk(), new m.UnitSquare()), corner, 1 / Math.PI],
    [m.asDomain([1, 2, 3]), m.asDomain(3), 1 / 3],
  ];
  for (const [domain, part, share] of shares) {
    it(`is uniform on ${domain}, and repeatable`, () => {
      const rng = seeded(5);
      const samples = Array.from({ length: 4000 }, () => domain.sample(rng));
      expectClose(samples.filter((x) => part.contains(x)).length / 4000, share, 0.03);
      expect(domain.sample(seeded(5))).to.deep.equal(samples[0]);
    });
  }
});

describe('refusals', () => {
  const loose = m as unknown as Record<string, new (...values: unknown[]) => m.Domain>;
  const badInput: [() => unknown, RegExp][] = [
    [() => new m.Interval(NaN, 1), /lower end/],
    [() => new loose.Interval(0, '1'), /upper end/],
    [() => new loose.Interval(0, 1, open), /no parameter "open"/],
    [() => new loose.Interval(0, 1, { leftOpen: 1 }), /leftOpen/],
    [() => new m.Ball(-1), /radius/],
    [() => new m.Sphere(1, [0, NaN]), /center\[1\]/],
    [() => new loose.Ball(1, 0, OPEN), /no parameter "leftOpen"/],
    [() => new m.Rectangle([0, 0], [1]), /different lengths/],
    [() => new loose.Rectangle(0, 1), /two vectors/],
    [() => new m.UnitCube(0), /dimension/],
    [() => new m.ProbabilitySimplex(1.5), /size/],
    [() => new m.Point([NaN]), /NaN/],
    [() => m.ellipse(0, 1), /semi-axis a/],
    [() => m.asDomain('abc' as never), /A domain must be/],
    [() => m.unionDomain<unknown>(m.ℝ, m.ℝ2), /holds numbers, but ℝ2 holds vectors of length 2/],
    [() => m.mapDomain<unknown, unknown>(new m.Translation([1, 2]), m.ℝ3), /takes vectors of length 2/],
    [() => m.ℝ.approxContains(0, -1), /tolerance/],
    [() => new m.UnitDisk().distanceTo([1]), /vectors of length 2/],
    [() => new m.UnitDisk().sample(() => 2), /rng/],
    [() => new loose.IndicatorFunction(() => 1).contains(0), /true or false/],
  ];
  for (const [action, message] of badInput) {
    it(`names bad input: ${message.source}`, () => void expect(action).to.throw(m.InvalidInputError, message));
  }

  const unknowable: [() => unknown, RegExp][] = [
    [() => new m.HalfLine().sample(seeded(1)), /bounded/],
    [() => new m.Interval(1, 0).sample(seeded(1)), /empty/],
    [() => new m.EmptySpace().choice(), /empty/],
    [() => new m.HalfLine().corners(), /corners of \[0, ∞\)/],
    [() => new m.UnitDisk().normal([0, 0]), /centre/],
    [() => new m.FullSpace().dimension(), /dimension/],
    [() => new m.SubzeroSet(Math.sin).volume(), /volume/],
    [() => m.unionDomain(new m.UnitDisk(), new m.UnitSquare()).volume(), /volume/],
    [() => new m.UnitDisk().mapTo(new m.UnitBall()), /share no canonical domain/],
    [() => m.mapDomain(Math.sin, new m.UnitInterval()), /inverse/],
    [
      () =>
        m.mapDomain(
          new m.LinearMap([
            [1, 1],
            [1, 1],
          ]),
          new m.UnitSquare(),
        ),
      /singular/,
    ],
    [() => m.mapDomain(new m.UnitCircleMap(), new m.Interval(0.5, 1.5)), /wraps around/],
  ];
  for (const [action, message] of unknowable) {
    it(`says what it cannot compute: ${message.source}`, () => {
      expect(action).to.throw(m.NotComputableError, message);
    });
  }

  it('refuses to list too many corners, or to build too many dimensions', () => {
    for (const Shape of [m.UnitCube, m.UnitBall]) expect(() => new Shape(1e9)).to.throw(m.LimitExceededError);
    expect(() => new m.Rectangle(new Float64Array(1e5), new Float64Array(1e5))).to.throw(m.LimitExceededError);
    expect(new m.UnitCube(10_000).volume()).to.equal(1);
    expect(() => new m.UnitCube(40).corners()).to.throw(m.LimitExceededError);
    expect(() => new m.UnitCube(10_000).boundary()).to.throw(m.LimitExceededError, /256 factors/);
  });
});

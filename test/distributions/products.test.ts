import { expect } from 'chai';
import fc from 'fast-check';
import {
  Bernoulli,
  Beta,
  Binomial,
  Categorical,
  ClosedProd,
  ContinuousUnivariateLogPdf,
  createRegistry,
  defaultProdRule,
  definePlugin,
  Exponential,
  fuseSupports,
  fusionRule,
  Gamma,
  GenericProd,
  HalfLine,
  ImpossibleEvidenceError,
  ImproperDensityError,
  Interval,
  InvalidInputError,
  LimitExceededError,
  LinearizedProductOf,
  MissingRuleError,
  Mixture,
  Normal,
  NotComputableError,
  PointMass,
  PreserveTypeLeftProd,
  PreserveTypeProd,
  PreserveTypeRightProd,
  prod,
  prodLogScale,
  ProductOf,
  RealLine,
  SampleList,
  StudentT,
  TerminalProdArgument,
  UnitInterval,
  UnspecifiedDomain,
  type Density,
  type Distribution,
} from 'marginalia';
import {
  beta,
  categorical,
  dirichlet,
  expectNear,
  gamma,
  mvNormal,
  normal,
  table,
  uniform,
  wishart,
} from './examples.js';

const [closed, generic] = [new ClosedProd(), new GenericProd()];
const heavy = (location: number) => new StudentT({ degreesOfFreedom: 3, location });
const fold = (densities: Density<number>[]) => densities.reduce((left, right) => prod(generic, left, right));

describe('ClosedProd', () => {
  it('names both classes when there is no closed form', () => {
    expect(() => prod(closed, normal(0, 1), beta(2, 2))).to.throw(MissingRuleError, /@prodRule\(Normal, Beta\)/);
    expect(() => prodLogScale(beta(2, 2), uniform(0, 0.5))).to.throw(MissingRuleError, /Beta, Uniform/);
    expect(() => prod(closed, new Mixture([normal(0, 1), gamma(1, 1)]), normal(0, 1))).to.throw(MissingRuleError);
  });

  it('takes its rules from the current registry', () => {
    createRegistry().run(() => {
      expect(() => prod(closed, normal(0, 1), normal(0, 1))).to.throw(MissingRuleError);
      expect(prod(closed, new PointMass(1), normal(0, 1)).mean()).to.equal(1);
    });
  });

  it('refuses a product that is improper or zero', () => {
    expect(() => prod(closed, gamma(0.5, 1), gamma(0.5, 1))).to.throw(ImproperDensityError);
    expect(() => prod(closed, wishart(0.5, [1]), wishart(1, [1]))).to.throw(ImproperDensityError);
    const disjoint: [Density<number>, Density<number>][] = [
      [uniform(0, 1), uniform(1, 2)],
      [categorical(1, 0), categorical(0, 1)],
      [new PointMass(-1), gamma(1, 1)],
      [new SampleList([1, 2]), new SampleList([3])],
      [normal(0, 0), normal(1, 0)],
    ];
    for (const [left, right] of disjoint) {
      expect(() => prod(closed, left, right)).to.throw(ImpossibleEvidenceError);
      expect(prodLogScale(left, right)).to.equal(-Infinity);
    }
  });

  it('refuses operands of different sizes, and what is not a density or a strategy', () => {
    const mismatched: [Density, Density][] = [
      [dirichlet(1, 2), dirichlet(1, 2, 3)],
      [categorical(1), categorical(0.5, 0.5)],
      [mvNormal([0], [1]), mvNormal([0, 0], [1, 0], [0, 1])],
      [table([1, 1]), table([1], [1])],
    ];
    for (const pair of mismatched) expect(() => prod(closed, ...pair)).to.throw(InvalidInputError, /differ in size/);
    expect(() => prod(closed, normal(0, 1), 2 as never)).to.throw(InvalidInputError, /right operand/);
    expect(() => prod(ClosedProd as never, normal(0, 1), normal(0, 1))).to.throw(InvalidInputError, /new ClosedProd/);
  });

  it('keeps its digits far from zero and across scales', () => {
    const near = prod(closed, normal(1e12, 1), normal(1e12 + 3, 2));
    expect([near.mean() - 1e12, prodLogScale(normal(1e12, 1), normal(1e12 + 3, 2))]).to.eql([
      1,
      prodLogScale(normal(0, 1), normal(3, 2)),
    ]);
    expectNear(prod(closed, normal(1e9, 1e300), normal(1e-3, 1e-300)).parameters().mean, 1e-3);
    const [flat, sharp] = [mvNormal([1e6, 1e6], [1e20, 0], [0, 1e20]), mvNormal([1, 2], [4, 2], [2, 5])];
    expectNear(prod(closed, flat, sharp).mean(), [1, 2]);
    expectNear(prod(closed, sharp, flat).covariance(), [4, 2, 2, 5]);
    expectNear(prodLogScale(beta(1e17, 0.5), beta(1, 1)) + 1, 1);
  });

  it('keeps probabilities that are too small to multiply', () => {
    const [left, right] = [categorical(1e-200, 1, 0), categorical(1e-200, 0, 1)];
    expect(prod(closed, left, right).pdf(0)).to.equal(1);
    expectNear(prodLogScale(left, right), -400 * Math.LN10);
    const likely = new Bernoulli({ p: 1 - 2 ** -40 });
    expectNear(prod(closed, likely, likely).logPdf(0), -80 * Math.LN2);
  });

  it('multiplies a singular normal by a regular one', () => {
    const [line, round] = [mvNormal([0, 0], [1, 1], [1, 1]), mvNormal([3, 0], [1, 0], [0, 1])];
    expectNear(prod(closed, round, line).mean(), [1, 1]);
    expectNear(prod(closed, line, round).covariance(), [1 / 3, 1 / 3, 1 / 3, 1 / 3]);
    expect(() => prod(closed, line, line)).to.throw(NotComputableError, /both singular/);
  });

  it('refuses a mixture of too many components', () => {
    const many = new Mixture(Array.from({ length: 400 }, (_, k) => normal(k, 1)));
    expect(() => prod(closed, many, many)).to.throw(LimitExceededError, /160000/);
  });
});

describe('GenericProd', () => {
  it('gives the closed form where there is one, and otherwise ProductOf', () => {
    expect(prod(generic, gamma(2, 1), gamma(3, 1))).to.eql(gamma(4, 2));
    const lazy = prod(generic, normal(0, 1), beta(2, 2));
    expect(lazy).to.eql(new ProductOf(normal(0, 1), beta(2, 2)));
    expect(lazy).to.not.have.property('mean');
    expect(lazy.support().equals(new UnitInterval())).to.equal(true);
    expect(String(lazy)).to.equal('Normal({ mean: 0, variance: 1 }) × Beta({ alpha: 2, beta: 2 })');
  });

  it('multiplies the leaves of existing products', () => {
    const product = prod(generic, new ProductOf(normal(0, 2), beta(2, 2)), new ProductOf(beta(3, 4), normal(2, 2)));
    expect((product as ProductOf).leaves()).to.have.deep.members([normal(1, 1), beta(4, 5)]);
  });

  it('leaves an improper product open for a later operand', () => {
    expect(fold([gamma(0.25, 1), gamma(0.25, 1)])).to.be.instanceOf(ProductOf);
    expect(fold([gamma(0.25, 1), gamma(0.25, 1), gamma(3, 1)])).to.eql(gamma(1.5, 3));
  });

  it('lists three or more of one class, from either side', () => {
    const many = Array.from({ length: 20_000 }, (_, k) => heavy(k % 7));
    expect(fold(many.slice(0, 2))).to.be.instanceOf(ProductOf);
    for (const product of [fold(many), (many as Density<number>[]).reduce((rest, one) => prod(generic, one, rest))]) {
      expect(product).to.be.instanceOf(LinearizedProductOf);
      expect(product.componentCount()).to.equal(many.length);
      expect(prod(generic, product, new PointMass(1))).to.eql(new PointMass(1));
    }
  });

  it('does not change a list that it extends twice', () => {
    const base = fold([0, 1, 2].map(heavy));
    const [one, other] = [3, 4].map((location) => prod(generic, base, heavy(location)));
    const lists = [base, one, other].map((product) => product.components().map((d) => (d as StudentT).location));
    expect(lists).to.eql([
      [0, 1, 2],
      [0, 1, 2, 3],
      [0, 1, 2, 4],
    ]);
    expect(() => new LinearizedProductOf([heavy(0), normal(0, 1)])).to.throw(InvalidInputError, /class of StudentT/);
  });

  it('is proportional to the product of its operands, however they are grouped', () => {
    const pool = [
      normal(0, 1),
      normal(1, 3),
      beta(2, 3),
      beta(0.3, 4),
      uniform(0, 0.9),
      uniform(-1, 2),
      gamma(0.4, 1),
      heavy(0),
      heavy(2),
    ];
    const side = fc.array(fc.constantFrom<Density<number>>(...pool), { minLength: 1, maxLength: 7 });
    const logRatio = (density: Density<number>) => density.logPdf(0.3) - density.logPdf(0.7);
    fc.assert(
      fc.property(side, side, (left, right) => {
        const expected = [...left, ...right].reduce((total, density) => total + logRatio(density), 0);
        expect(logRatio(prod(generic, fold(left), fold(right)))).to.be.closeTo(expected, 1e-10);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('PreserveTypeProd', () => {
  const [coin, choice] = [new Bernoulli({ p: 0.8 }), categorical(0.3, 0.7)];

  it('converts the result exactly', () => {
    expectNear(prod(new PreserveTypeProd(Bernoulli), coin, choice).p, 28 / 31);
    expectNear(prod(new PreserveTypeProd(Binomial), coin, choice).p, 28 / 31);
    expectNear(prod(new PreserveTypeProd(Categorical), coin, coin).probabilities(), [1 / 17, 16 / 17]);
    expect(prod(new PreserveTypeProd(Categorical), new PointMass(1), choice).probabilities()).to.eql([0, 1]);
    expect(prod(new PreserveTypeProd(Exponential), gamma(0.5, 1), gamma(1.5, 2))).to.eql(new Exponential({ rate: 3 }));
    expect(prod(new PreserveTypeProd(Beta), uniform(-1, 1), uniform(0, 2))).to.eql(beta(1, 1));
    expect(prod(new PreserveTypeProd(Normal), new PointMass(2), normal(0, 1))).to.eql(normal(2, 0));
    expect(prod(new PreserveTypeProd(ProductOf), coin, coin)).to.eql(new ProductOf(coin, coin));
    const curve = prod(new PreserveTypeProd(ContinuousUnivariateLogPdf), normal(0, 1), gamma(2, 1));
    expect(curve).to.be.instanceOf(ContinuousUnivariateLogPdf);
    expect(curve.logPdf(1)).to.equal(normal(0, 1).logPdf(1) + gamma(2, 1).logPdf(1));
  });

  it('has left and right forms', () => {
    expect(prod(new PreserveTypeLeftProd(), coin, choice)).to.be.instanceOf(Bernoulli);
    expect(prod(new PreserveTypeRightProd(), coin, choice)).to.be.instanceOf(Categorical);
  });

  it('never approximates', () => {
    expect(() => prod(new PreserveTypeProd(Normal), gamma(2, 1), gamma(2, 1))).to.throw(
      NotComputableError,
      /exactly to Normal/,
    );
    expect(() => prod(new PreserveTypeLeftProd(), normal(0, 1), beta(2, 2))).to.throw(NotComputableError);
    expect(() => new PreserveTypeProd(normal(0, 1) as never)).to.throw(InvalidInputError, /class/);
  });
});

describe('other product tools', () => {
  it('let a strategy be subclassed', () => {
    class Widening extends ClosedProd {
      override multiply<T>(left: Density<T>, right: Density<T>): Distribution<T> {
        const product = super.multiply(left, right) as Distribution as Normal;
        return normal(product.mean(), 2 * product.variance()) as Distribution as Distribution<T>;
      }
    }
    expect(prod(new Widening(), normal(0, 2), normal(2, 2))).to.eql(normal(1, 2));
  });

  it('choose a default strategy for instances and classes', () => {
    expect(defaultProdRule(Exponential, Gamma)).to.be.instanceOf(ClosedProd);
    expect(defaultProdRule(normal(0, 1), normal(0, 1))).to.be.instanceOf(ClosedProd);
    expect(defaultProdRule(Normal, beta(1, 1))).to.be.instanceOf(GenericProd);
    expect(defaultProdRule(beta(1, 1), uniform(0, 0.5))).to.be.instanceOf(GenericProd);
  });

  it('return a terminal argument untouched, but not two', () => {
    const terminal = new TerminalProdArgument(normal(0, 1));
    expect(prod(closed, terminal, dirichlet(1, 1))).to.equal(terminal);
    expect(prod(generic, 'anything', terminal).argument).to.eql(normal(0, 1));
    expect(() => prod(closed, terminal, terminal)).to.throw(InvalidInputError, /Two TerminalProdArguments/);
  });

  it('fuse equal or unspecified supports, and others only by a rule', () => {
    const [unit, half] = [new UnitInterval(), new HalfLine()];
    expect(fuseSupports(unit, new Interval(0, 1))).to.equal(unit);
    expect(fuseSupports(new UnspecifiedDomain(), half)).to.equal(half);
    expect(() => fuseSupports(new RealLine(), half)).to.throw(InvalidInputError, /differ/);

    @fusionRule(HalfLine, RealLine)
    class Narrower {
      fuse = (narrow: HalfLine) => narrow;
    }
    const registry = createRegistry([definePlugin({ name: 'narrower', provides: [Narrower] })]);
    expect(registry.run(() => fuseSupports(new RealLine(), half))).to.equal(half);
  });
});

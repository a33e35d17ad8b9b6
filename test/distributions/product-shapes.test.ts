import { expect } from 'chai';
import { ContinuousMultivariateLogPdf, Dirichlet, GenericProd, InvalidInputError, MvNormal, Normal } from 'marginalia';
import { prod, ProductOf, StudentT, Wishart, type Density } from 'marginalia';

const identity = [
  [1, 0],
  [0, 1],
];
const number = new Normal({ mean: 0, variance: 1 });
const heavy = new StudentT({ degreesOfFreedom: 3, location: 0, scale: 1 });
const pair = new MvNormal({ mean: [0, 0], covariance: identity });
const triple = new Dirichlet({ alpha: [1, 2, 3] });
const flat = (size: number) => new ContinuousMultivariateLogPdf(size, () => 0);
const anyVector = new ContinuousMultivariateLogPdf(() => 0);
const product = (...all: Density[]) => all.reduce((left, right) => prod(new GenericProd(), left, right));

describe('an unevaluated product', () => {
  const clashes: [Density[], RegExp][] = [
    [[number, pair], /density of numbers, and the other of vectors of size 2/],
    [[pair, triple], /size 2, and the other of vectors of size 3/],
    [[pair, new Wishart({ degreesOfFreedom: 3, scale: identity })], /matrices of size 2×2/],
    [[anyVector, number], /density of vectors, and the other of numbers/],
    [[anyVector, pair, triple], /size 2, and the other of vectors of size 3/],
    [[heavy, heavy, heavy, pair], /density of numbers/],
    [[anyVector, flat(2), anyVector, flat(3)], /size 2, and the other of vectors of size 3/],
  ];
  for (const [operands, message] of clashes) {
    it(`refuses ${operands.join(' times ')}`, () => {
      expect(() => product(...operands)).to.throw(InvalidInputError, message);
      expect(() => operands.reduce((left, right) => new ProductOf(left, right))).to.throw(InvalidInputError, message);
    });
  }

  it('takes a density that does not state its size', () => {
    expect(product(anyVector, pair, flat(2)).logPdf([1, 2])).to.equal(pair.logPdf([1, 2]));
  });
});

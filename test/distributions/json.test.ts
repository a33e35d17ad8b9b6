import { expect } from 'chai';
import fc from 'fast-check';
import {
  Bernoulli,
  Categorical,
  ClosedProd,
  createRegistry,
  definePlugin,
  Distribution,
  FiniteDistribution,
  Mixture,
  MvNormal,
  Normal,
  NotComputableError,
  PointMass,
  prod,
  registerDistribution,
  SampleList,
  StoredFormatError,
} from 'marginalia';
import { normal } from './examples.js';

const roundTrip = (distribution: Distribution) => Distribution.fromJSON(JSON.parse(JSON.stringify(distribution)));

describe('distributions as JSON', () => {
  const stored = {
    format: 'marginalia/distribution',
    version: 1,
    family: 'Normal',
    parameters: { mean: 1, variance: 4 },
  };

  it('have a fixed, versioned form', () => {
    expect(new Normal({ mean: 1, std: 2 }).toJSON()).to.eql(stored);
    expect(Distribution.fromJSON(stored)).to.eql(normal(1, 4));
  });

  it('keep every bit of parameters and of normalised weights', () => {
    const finite = fc.double({ noNaN: true, noDefaultInfinity: true });
    const weights = fc.array(fc.double({ min: 1e-300, max: 1e300, noNaN: true }), { minLength: 1 });
    fc.assert(
      fc.property(finite, weights, (x, shares) => {
        const list = new SampleList(
          shares.map(() => x),
          shares,
        );
        const nested = new Mixture([new Mixture([normal(x, Math.abs(x)), list]), new PointMass(-0)]);
        for (const d of [nested, new Categorical({ p: list.weights() })]) expect(roundTrip(d)).to.eql(d);
      }),
      { seed: 1 },
    );
  });

  it('keep what only computed results have', () => {
    const likely = new Bernoulli({ p: 1 - 2 ** -40 });
    const rounded = MvNormal.fromStorage([0, 0, 1, 1e-17, 1e-17, -1e-18], 0, 2);
    for (const d of [prod(new ClosedProd(), likely, likely), rounded]) expect(roundTrip(d)).to.eql(d);
  });

  it('keep infinities, and need the family to be installed', () => {
    @registerDistribution('Logit')
    class Logit extends FiniteDistribution {
      constructor(readonly given: { odds: number[] }) {
        super();
      }
      parameters() {
        return this.given;
      }
      probabilities() {
        return [0, 1];
      }
    }
    const certain = new Logit({ odds: [-Infinity, Infinity, -0] });
    expect(() => roundTrip(certain)).to.throw(StoredFormatError, /"Logit".*usePlugin/);
    const registry = createRegistry([definePlugin({ name: 'logit', provides: [Logit] })]);
    expect(registry.run(() => roundTrip(certain))).to.eql(certain);
  });

  it('are not written for a class without a name of its own', () => {
    class Tagged extends Normal {}
    expect(() => new Tagged({ mean: 0, std: 1 }).toJSON()).to.throw(NotComputableError, /@registerDistribution/);
  });

  const damaged: [string, unknown, RegExp][] = [
    ['cut short', JSON.stringify(stored).slice(0, -5), /not JSON/],
    ['of something else', { mean: 1 }, /lacks "format"/],
    ['null', null, /lacks "format"/],
    ['newer', { ...stored, version: 2 }, /upgrade/],
    ['without a version', { ...stored, version: undefined }, /version is undefined/],
    ['of a function', { ...stored, family: 'ContinuousUnivariateLogPdf' }, /no installed plugin can restore/],
    ['without parameters', { ...stored, parameters: 3 }, /no parameters/],
    ['out of range', { ...stored, parameters: { mean: 1, variance: -4 } }, /variance of Normal/],
    ['without its weights', { ...stored, family: 'SampleList', parameters: { samples: [1] } }, /weights/],
    [
      'indefinite',
      {
        ...stored,
        family: 'MvNormal',
        parameters: {
          mean: [0, 0],
          covariance: [
            [1, 2],
            [2, 1],
          ],
        },
      },
      /semidefinite/,
    ],
    ['inconsistent', { ...stored, family: 'Bernoulli', parameters: { p: 0.5, complement: 0.1 } }, /complement/],
    ['nested without end', { ...stored, parameters: JSON.parse('['.repeat(999) + ']'.repeat(999)) }, /too deeply/],
  ];
  for (const [what, json, message] of damaged) {
    it(`are refused when ${what}`, () =>
      expect(() => Distribution.fromJSON(json)).to.throw(StoredFormatError, message));
  }
});

import { expect } from 'chai';
import fc from 'fast-check';
import { infer, type MvNormal, type Distribution } from 'marginalia';
import { expectClose } from '../linalg/matrices.js';
import { randomThicket } from './random-gaussians.js';

describe('Gaussian loops', () => {
  it('match the dense joint Gaussian on random graphs', () => {
    const check = (seed: number, steps: number, hasExactReadings: boolean) => {
      const { posteriors, logEvidence, exact, iterations } = infer(randomThicket, { seed, steps, hasExactReadings });
      expect({ exact, iterations }).to.deep.equal({ exact: true, iterations: 1 });
      expectClose([logEvidence], [posteriors.logEvidence], 1e-7, 'evidence', 1);
      for (const { found, expected } of posteriors.pairs) {
        const posterior = found as Distribution<number> & MvNormal;
        const spread = typeof posterior.mean() === 'number' ? [posterior.variance()] : posterior.covariance().flat();
        expectClose([posterior.mean()].flat(), expected.mean, 1e-7, 'mean', 1);
        expectClose(spread, expected.covariance.flat(), 1e-7, 'covariance', 1);
      }
    };
    fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 35 }), fc.boolean(), check), { seed: 1, numRuns: 400 });
  });
});

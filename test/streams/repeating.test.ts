import { expect } from 'chai';
import fc from 'fast-check';
import { categorical, createFilter, infer, model, multiply, MvNormal, mvNormal, Normal, normal } from 'marginalia';
import { dot, onlineModel, select, unroll } from 'marginalia';
import { expectAlike, moments } from './models.js';

/** Each number is one way in which an event may differ from the usual one. */
const deviation = fc.oneof({ arbitrary: fc.constant(0), weight: 30 }, fc.integer({ min: 1, max: 12 }));

const A = [
  [0.9, 0.1],
  [0, 0.8],
];

const restless = onlineModel(
  {
    x: new MvNormal({
      mean: [0, 0],
      covariance: [
        [1, 0],
        [0, 1],
      ],
    }),
  },
  (m, previous, [kind, y]: [number, number]) => {
    A[0][1] = kind === 1 ? 0.5 : 0.1;
    if (kind === 2) m.observe(new Normal({ mean: 0, variance: 1 }), y);
    if (kind === 3) m.weight(dot([1, 1], previous.x), new Normal({ mean: 1, variance: 3 }));
    if (kind === 4)
      expect(() =>
        m.latent(
          mvNormal({
            mean: multiply(
              [
                [3, 3],
                [3, 3],
              ],
              previous.x,
            ),
            covariance: [[-1]],
          }),
        ),
      ).to.throw();
    const spread = [
      [2, 0],
      [0, 2],
    ];
    const mean = multiply(A, previous.x);
    const x = m.latent(mvNormal(kind === 5 ? { mean, precision: spread } : { mean, covariance: spread }));
    if (kind === 6) return { x };
    const position = kind === 7 ? [y, null] : kind === 8 ? null : [y, -y];
    m.observe(mvNormal({ mean: kind === 9 ? [0, 0] : x, covariance: spread }), position);
    const known = m.observe(normal({ mean: 0, variance: 4 }), y);
    m.observe(normal({ mean: multiply(known, dot([1, 0], x)), variance: 1 }), 1);
    const z = m.latent(categorical({ p: [0.5, 0.5] }));
    m.observe(normal({ mean: select(z, [0, kind === 10 ? 2 : 1]), variance: 1 }), y);
    if (kind === 11) m.latent(normal({ mean: 0, variance: 1 }));
    m.observe(normal({ mean: dot([0, 1], x), variance: kind === 12 ? 7 : 1 }), y);
    return { x };
  },
);

describe('a step that repeats the one before', () => {
  const events = fc.array(fc.tuple(deviation, fc.integer({ min: -3, max: 3 })), { minLength: 250, maxLength: 250 });

  it('gives what a fresh recording gives, whatever changes in between', () => {
    const interrupt = model((m) => m.latent(normal({ mean: 5, variance: 5 })));
    const check = (series: [number, number][]) => {
      const run = (between: () => unknown) => {
        const filter = createFilter(restless);
        return series.flatMap((event) => {
          between();
          const { posteriors, logEvidence } = filter.update(event);
          return moments([posteriors, logEvidence]);
        });
      };
      expect(run(() => undefined)).to.deep.equal(run(() => infer(interrupt)));
    };
    fc.assert(fc.property(events, check), { seed: 1, numRuns: 10, endOnFailure: true });
  });

  it('unrolls as in one graph', () => {
    const check = (series: [number, number][]) => {
      const [found, expected] = [infer(unroll(restless), series), infer(model(unroll(restless).build), series)];
      expectAlike(found.posteriors, expected.posteriors);
      expectAlike(found.logEvidence, expected.logEvidence);
    };
    fc.assert(fc.property(events, check), { seed: 2, numRuns: 10, endOnFailure: true });
  });
});

import assert from 'node:assert/strict';
import { add, bernoulli, createEngine, createFilter, dot, Gamma, gamma, infer, model, multiply } from 'marginalia';
import { mvNormal, Normal, normal, onlineModel, PointMass, poisson, select, stack, subtract } from 'marginalia';
import { transform, unroll, type ModelBuilder } from 'marginalia';

const near = (actual: number, expected: number): void =>
  assert.ok(Math.abs(actual - expected) < 1e-10, `${actual} is not ${expected}`);
const logPoisson = (rate: number): number => 2 * Math.log(rate) - rate - Math.log(2);
const diagonal = (entry: number): number[][] => [
  [entry, 0],
  [0, entry],
];

describe('arithmetic on known values', () => {
  it('stands where a constant may', () => {
    const counts = model((m) => {
      const three = m.latent(new PointMass(3));
      const rates = [
        multiply(2, three),
        m.latent(add(1, subtract(7, 2))),
        dot(stack([1, three]), multiply(diagonal(3), [-1, 1])),
        dot([1, 1], multiply([1, 2], add(1, 1))),
        transform((x: number) => 2 * x, three),
      ];
      for (const rate of rates) m.observe(poisson({ rate }), 2);
    });
    const { logEvidence, exact } = infer(counts);
    near(logEvidence, 5 * logPoisson(6));
    assert.ok(exact);
  });

  it('scales a constant matrix', () => {
    const { posteriors } = infer(
      model(() => ({
        x: mvNormal({ mean: [0, 0], covariance: multiply(3, diagonal(2)) }),
        scaled: multiply(3, diagonal(2)),
      })),
    );
    assert.deepEqual(posteriors.x.covariance(), diagonal(6));
    assert.deepEqual(posteriors.scaled.mean(), diagonal(6));
  });

  it('is a constant operand of a product, on either side', () => {
    const { posteriors, exact } = infer(
      model((m) => {
        const x = m.latent(normal({ mean: 0, variance: 1 }));
        m.observe(normal({ mean: multiply(x, add(1, 1)), variance: 1 }), 3);
        m.observe(normal({ mean: multiply(add(1, 1), x), variance: 1 }), 3);
        m.observe(normal({ mean: add(0, dot(stack([x]), add([1], [1]))), variance: 1 }), 3);
        return x;
      }),
    );
    near(posteriors.mean(), 18 / 13);
    assert.ok(exact);
  });

  it('keeps a select among constants exact', () => {
    const { posteriors, exact } = infer(
      model((m) => {
        const z = m.latent(bernoulli({ p: 0.5 }));
        m.observe(poisson({ rate: add(1, multiply(2, z)) }), 2);
        return z;
      }),
    );
    near(posteriors.mean(), 1 / (1 + Math.exp(logPoisson(1) - logPoisson(3))));
    assert.ok(exact);
  });

  it('applies a function to each category', () => {
    const { logEvidence, exact } = infer(
      model((m) => {
        m.observe(poisson({ rate: transform(Math.exp, bernoulli({ p: 0.5 })) }), 2);
      }),
    );
    near(Math.exp(logEvidence), (Math.exp(logPoisson(1)) + Math.exp(logPoisson(Math.E))) / 2);
    assert.ok(exact);
  });

  it('scales a select among a variable and a constant', () => {
    const run = (isInside: boolean): number =>
      infer(
        model((m) => {
          const [z, g] = [m.latent(bernoulli({ p: 0.3 })), m.latent(gamma({ shape: 3, rate: 2 }))];
          const rate = isInside ? select(z, [multiply(2, g), 6]) : multiply(2, select(z, [g, 3]));
          m.observe(poisson({ rate }), 4);
        }),
      ).logEvidence;
    near(run(false), run(true));
  });

  it('follows the events of a stream', () => {
    const step = onlineModel({ x: new Normal({ mean: 0, variance: 1 }) }, (m, previous, elapsed: number) => {
      const variance = m.latent(multiply(2, elapsed));
      return { x: m.latent(normal({ mean: previous.x, variance })) };
    });
    const events = Array.from({ length: 300 }, (_, t) => (t < 20 ? 1 : t % 3));
    const expected = events.reduce((sum, elapsed) => sum + 2 * elapsed, 1);
    near(createFilter(step).forecast(events)[299].posteriors.x.variance(), expected);
    near(infer(unroll(step), events).posteriors.x[299].variance(), expected);
  });

  it('follows a changed reading', () => {
    const engine = createEngine(
      model((m) => {
        const rate = m.observe(new Gamma({ shape: 2, rate: 1 }), 1);
        return { rate, count: m.latent(poisson({ rate: multiply(3, rate) })) };
      }),
    );
    engine.setObservation(engine.variables.rate, 2);
    near(engine.posterior(engine.variables.count).mean(), 6);
  });
});

describe('a partly missing vector as a parameter', () => {
  const prior = mvNormal({ mean: [0, 5], covariance: diagonal(1) });

  it('is refused with its cause', () => {
    const sum = model((m: ModelBuilder) => m.latent(dot([1, 1], m.observe(prior, [1, null])), 'sum'));
    assert.throws(() => infer(sum), /"sum".*observed vector.*entry 1 is missing/);
  });

  it('works as the error advises', () => {
    const sum = model((m) => {
      const vector = m.latent(prior);
      m.observe(mvNormal({ mean: vector, covariance: diagonal(0) }), [1, null]);
      return dot([1, 1], vector);
    });
    const { posteriors } = infer(sum);
    near(posteriors.mean(), 6);
    near(posteriors.variance(), 1);
  });
});

import assert from 'node:assert/strict';
import { infer, model, normal, type Variable } from 'marginalia';

describe('what a model returns', () => {
  class Player {
    constructor(readonly skill: Variable | number) {}
  }

  it('may not hide variables where they would get no posterior', () => {
    const prior = normal({ mean: 0, variance: 1 });
    assert.throws(() => infer(model((m) => [new Player(m.latent(prior))])), /inside an instance of Player/);
    assert.throws(() => infer(model((m) => new Set([m.latent(prior)]))), /inside an instance of Set/);
  });

  it('keeps other instances as they are', () => {
    const player = new Player(3);
    assert.equal(infer(model(() => player)).posteriors, player);
  });
});

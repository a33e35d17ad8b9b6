import { expect } from 'chai';
import {
  add,
  createRegistry,
  definePlugin,
  Factor,
  GaussianFamily,
  gaussianForms,
  infer,
  Interval,
  messageRule,
  MissingRuleError,
  model,
  normal,
  potentialOffsets,
  registerFactor,
  standardPlugins,
  type Ports,
  type Variable,
} from 'marginalia';
import { FlatRule, type Kernel } from 'marginalia/core';

@registerFactor('noisyDoubling')
class NoisyDoubling extends Factor<'scalar', { x: Variable<'scalar'> }> {
  connect(ports: Ports) {
    ports.input('x', this.parameters.x, gaussianForms.scalar);
    return GaussianFamily.scalar;
  }
}

@messageRule({ factor: NoisyDoubling, gives: 'potential', needs: {} })
class DoublingPotential extends FlatRule {
  override resultLength() {
    return potentialOffsets(1, 2).length;
  }

  kernel(): Kernel {
    const potential = Float64Array.of(2, -1, 0, 1, 0);
    return (data, out) => data.set(potential, out);
  }
}

describe("a plugin's factor", () => {
  const plugin = definePlugin({ name: 'doubling', provides: [NoisyDoubling, DoublingPotential] });
  const registry = createRegistry([...standardPlugins, plugin]);

  it('is exact on a loop with a potential as its only rule', () => {
    const tripled = model((m) => {
      const x = m.latent(normal({ mean: 0, variance: 1 }));
      m.observe(add(new NoisyDoubling({ x }), x), 5);
      return x;
    });
    const { posteriors, logEvidence } = infer(tripled, undefined, { registry, requireExact: true });
    expect(posteriors.mean()).to.be.closeTo(1.5, 1e-14);
    expect(logEvidence).to.be.closeTo(-0.5 * (2.5 + Math.log(20 * Math.PI)), 1e-14);
  });

  it('says which rule it lacks when iterations need a start', () => {
    const bounded = model((m) => {
      const x = m.latent(normal({ mean: 0, variance: 1 }));
      m.constrain(new NoisyDoubling({ x }), new Interval(0, 1));
    });
    expect(() => infer(bounded, undefined, { registry })).to.throw(MissingRuleError, /noisyDoubling.*message to out/);
  });
});

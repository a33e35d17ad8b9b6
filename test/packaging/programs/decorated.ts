// A stranger's plugin, with each kind of decorator: on a type, on a rule, and on a rule that is given a service.
import { ClosedProd, constant, definePlugin, Factor, forms, HalfLine, infer, messageRule, model } from 'marginalia';
import { ObjectFamily, ObjectRule, prod, ProdRule, prodRule, registerDistribution } from 'marginalia';
import { registerFactor, UnivariateDistribution, usePlugin, type Ports } from 'marginalia';

@registerDistribution('Wait')
class Wait extends UnivariateDistribution {
  constructor(readonly rate: number) {
    super();
  }
  parameters() {
    return { rate: this.rate };
  }
  support() {
    return new HalfLine();
  }
  logPdf(x: number) {
    return x < 0 ? -Infinity : Math.log(this.rate) - this.rate * x;
  }
}

@prodRule(Wait, () => Wait)
class WaitProduct extends ProdRule<Wait, Wait> {
  prod(left: Wait, right: Wait) {
    return new Wait(left.rate + right.rate);
  }
}

@registerFactor('wait')
class WaitFactor extends Factor<'scalar', { perHour: number }> {
  connect(ports: Ports) {
    ports.input('perHour', this.parameters.perHour, forms.positive);
    return ObjectFamily.of(Wait);
  }
}

@messageRule({ factor: WaitFactor, to: 'out', needs: { perHour: constant() }, inject: ['units per hour'] })
class WaitPrior extends ObjectRule {
  constructor(private readonly unitsPerHour: number) {
    super();
  }
  compute({ perHour }: { perHour: number }) {
    return new Wait(perHour / this.unitsPerHour);
  }
}

usePlugin(
  definePlugin({
    name: 'wait',
    provides: [Wait, WaitProduct, WaitFactor, WaitPrior],
    services: ({ bind }) => void bind('units per hour').toConstantValue(60),
  }),
);

const { posteriors } = infer(model((m) => m.latent(new WaitFactor({ perHour: 6 }))));
console.log(prod(new ClosedProd(), posteriors, posteriors).mean());

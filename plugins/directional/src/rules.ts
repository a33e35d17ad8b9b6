import { constant, marginal, message, messageRule, ObjectRule } from 'marginalia/core';
import { VonMisesFactor as factor } from './factor.js';
import { blurred, crossEntropy, VonMises } from './von-mises.js';

type Operands<Given> = Given & { concentration: number };

const concentration = constant();

@messageRule({ factor, to: 'out', needs: { mean: constant(), concentration } })
export class Prior extends ObjectRule {
  compute({ mean, concentration }: Operands<{ mean: number }>): VonMises {
    return new VonMises({ mean, concentration });
  }
}

/** The density is symmetric in the angle and its mean, so a reading's likelihood is von Mises too. */
@messageRule({ factor, to: 'mean', family: VonMises, needs: { out: constant(), concentration } })
export class ReadingToMean extends ObjectRule {
  compute({ out, concentration }: Operands<{ out: number }>): VonMises {
    return new VonMises({ mean: out, concentration });
  }
}

@messageRule({ factor, gives: 'energy', needs: { out: constant(), mean: marginal(VonMises), concentration } })
export class ReadingEnergy extends ObjectRule {
  compute({ out, mean, concentration }: Operands<{ out: number; mean: VonMises }>): number {
    return crossEntropy(mean, new VonMises({ mean: out, concentration }));
  }
}

@messageRule({ factor, to: 'out', needs: { mean: message(VonMises), concentration }, approximate: true })
export class StepForward extends ObjectRule {
  compute({ mean, concentration }: Operands<{ mean: VonMises }>): VonMises {
    return blurred(mean, concentration);
  }
}

@messageRule({
  factor,
  to: 'mean',
  family: VonMises,
  needs: { out: message(VonMises), concentration },
  approximate: true,
})
export class StepBackward extends ObjectRule {
  compute({ out, concentration }: Operands<{ out: VonMises }>): VonMises {
    return blurred(out, concentration);
  }
}

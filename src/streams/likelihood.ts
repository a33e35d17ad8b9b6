import { Factor, FixedNumbers, FlatRule, forms, messageRule, registerFactor } from '../model/index.js';
import { constant, marginal, type Family, type Kernel, type Layout } from '../model/index.js';
import { ValueForm, type Memory, type Ports, type RuleContext, type Variable } from '../model/index.js';
import type { Recording } from '../model/recording/recording.js';
import { arithmeticOf, clearer, copier } from '../model/storage/arithmetic.js';
import { definePlugin } from '../registry/index.js';

/** Given a family, it stores the likelihood that says nothing. */
class BlankForm extends ValueForm {
  readonly expected = 'a likelihood';

  fits(): boolean {
    return false;
  }

  store(value: unknown, _name: string, memory: Memory): Layout {
    const { likelihoodLength } = value as Family;
    const at = memory.allocate(likelihoodLength);
    memory.data.fill(0, at, at + likelihoodLength);
    return FixedNumbers.vector(likelihoodLength);
  }
}

const blank = new BlankForm();

/** What later events say of a variable, as a likelihood in its family. Its scale is unknown, so it is no evidence. */
@registerFactor('later events')
class LaterEvents extends Factor<never, { readonly x: Variable }> {
  connect(ports: Ports): undefined {
    ports.input('likelihood', ports.input('x', this.parameters.x, forms.value), blank);
  }
}

@messageRule({ factor: LaterEvents, to: 'x', needs: { likelihood: constant() } })
class LaterEventsToX extends FlatRule {
  kernel(context: RuleContext): Kernel {
    const { isNumeric, likelihoodLength, toLikelihood } = arithmeticOf(context.layout('x') as Family);
    // A likelihood that is an object is stored as a belief is.
    return isNumeric ? copier(likelihoodLength) : toLikelihood;
  }
}

/** A finite variable's table is made from this. */
@messageRule({ factor: LaterEvents, gives: 'energy', needs: { x: marginal(), likelihood: constant() } })
class LaterEventsEnergy extends FlatRule {
  kernel(context: RuleContext): Kernel {
    if (context.layout('x').kind !== 'finite') return clearer(1);
    return (data, out, category, logWeights) => {
      data[out] = -data[logWeights + data[category]];
    };
  }
}

export const streamsPlugin = definePlugin({
  name: 'core-streams',
  provides: [LaterEvents, LaterEventsToX, LaterEventsEnergy],
});

/** Gives a variable a likelihood that says nothing yet, and returns the offset at which to write it. */
export function addLikelihood({ recorder, graph }: Recording, x: Variable): number {
  const at = graph.memory.used;
  recorder.record(new LaterEvents({ x }), undefined);
  return at;
}

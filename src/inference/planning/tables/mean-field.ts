import { NotComputableError } from '../../../errors/index.js';
import { bySize, type Kernel } from '../../../model/storage/layout.js';
import type { Slots } from '../slots.js';
import type { TableGroup } from './table-group.js';

/** `(out, table, marginals)`: the log weights of a table, averaged over all its variables but one. */
function averager(sizes: readonly number[], count: number, target: number): Kernel {
  return (data, out, table, marginals) => {
    for (let k = 0; k <= sizes[target]; k++) data[out + k] = 0;
    for (let entry = 0; entry < count; entry++) {
      let [term, own] = [data[table + entry], 0];
      if (term === -Infinity) {
        throw new NotComputableError(
          'This table rules some configurations out, so its variables cannot be independent. Leave them out of factorize.',
        );
      }
      for (let axis = sizes.length - 1, rest = entry; axis >= 0; rest = Math.floor(rest / sizes[axis--])) {
        if (axis === target) own = rest % sizes[axis];
        else term *= data[data[marginals + axis] + (rest % sizes[axis])];
      }
      data[out + own] += term;
    }
  };
}

/** `(out, belief, likelihood)`: the expected log weight. */
const expectedLog = bySize((size): Kernel => (data, out, belief, likelihood) => {
  data[out] = 0;
  for (let k = 0; k < size; k++) data[out] += data[belief + k] * data[likelihood + k];
});

/** The variational messages of tables whose finite variables the user has asked to be independent. */
export class MeanFieldTables {
  private readonly kernels: readonly Kernel[];
  private readonly marginals: number;
  /** Member by member, where the message to each variable lies, once it has been sent. */
  private readonly messages: Int32Array;

  constructor(
    private readonly slots: Slots,
    private readonly group: TableGroup,
    marginals: Int32Array,
  ) {
    const { sizes, count } = group.table.configurations;
    this.kernels = sizes.map((_, axis) => averager(sizes, count, axis));
    this.marginals = slots.emitter.numbers(marginals);
    this.messages = new Int32Array(marginals.length);
  }

  /** Emits the messages to the variables of the present stage. */
  send(isInStage: (variable: number) => boolean): void {
    const { slots, group } = this;
    const { emitter, structure } = slots;
    const { positions, sizes } = group.table.configurations;
    group.members.forEach((node, member) => {
      const first = member * sizes.length;
      const sent = this.messages.subarray(first, first + sizes.length);
      const variables = positions.map((position) => structure.variableAt(node, position));
      emitter.subject = node;
      variables.forEach((variable, axis) => {
        if (!isInStage(variable)) return;
        const message = emitter.compute(sizes[axis] + 1, this.kernels[axis], slots.state[node], this.marginals + first);
        const { toBelief, beliefLength } = slots.schemes[variable].arithmetic;
        if (variable === node) slots.belief[node] = emitter.compute(beliefLength, toBelief, message);
        else slots.pool(variable, message);
        sent[axis] = message;
        if (sent.includes(0)) return;
        // The evidence of each variable counts the table's energy. Only the last count is up to date.
        variables.forEach(
          (other, i) => i !== axis && emitter.term(-1, expectedLog(sizes[i]), slots.marginal[other], sent[i]),
        );
      });
    });
  }
}

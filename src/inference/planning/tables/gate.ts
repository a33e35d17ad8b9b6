import { MissingRuleError } from '../../../errors/index.js';
import { Source } from '../../../model/recording/signature.js';
import { arithmeticOf, clearer } from '../../../model/storage/arithmetic.js';
import type { Family } from '../../../model/storage/family.js';
import type { Kernel } from '../../../model/storage/layout.js';
import { OPERAND_BITS } from '../../schemes/step.js';
import type { Slots } from '../slots.js';
import { NodeFailure, type Tape } from '../tape.js';
import { emitAverages, weightPooler } from './pooling.js';
import { varies, type Column, type Sweep, type Sweeps } from './sweep.js';
import type { TableGroup } from './table-group.js';

export function addWeighted(data: Float64Array, to: number, weight: number, from: number, length: number): void {
  for (let i = 0; i < length; i++) data[to + i] += weight * data[from + i];
}

/** Member by member, where the marginal of each finite variable lies. */
export function finiteMarginals({ marginal }: Slots, group: TableGroup): Int32Array {
  const { positions } = group.table.configurations;
  if (positions.length === 1) return group.lookUp(marginal, group.operandsAt(positions[0], group.members));
  const all = group.column(group.members.length * positions.length);
  positions.forEach((position, axis) => {
    const column = group.lookUp(marginal, group.operandsAt(position, group.members));
    for (let i = 0; i < column.length; i++) all[i * positions.length + axis] = column[i];
  });
  return all;
}

/** Sets each member's joint posterior to the product of its marginals, which lie in `marginals` member by member. */
export function productOfMarginals(joints: Int32Array, marginals: Int32Array, sizes: readonly number[]): Kernel {
  return (data) => {
    for (let member = 0; member < joints.length; member++) {
      const out = joints[member];
      data[out] = 1;
      let filled = 1;
      for (let axis = 0; axis < sizes.length; filled *= sizes[axis++]) {
        const marginal = marginals[member * sizes.length + axis];
        for (let i = filled - 1; i >= 0; i--) {
          const outer = data[out + i];
          for (let k = 0; k < sizes[axis]; k++) data[out + i * sizes[axis] + k] = outer * data[marginal + k];
        }
      }
    }
  };
}

/** The likelihoods that gates have sent to each variable in the present stage. */
export class Inboxes {
  /** From gates that take the variable as an input. */
  readonly asInput = new Map<number, number>();
  /** From the gate that defines it. */
  readonly asOutput = new Map<number, number>();

  constructor(private readonly slots: Slots) {}

  open(variable: number, isOutput: boolean): number {
    const inboxes = isOutput ? this.asOutput : this.asInput;
    let inbox = inboxes.get(variable);
    if (inbox === undefined) {
      const { likelihoodLength } = this.slots.schemes[variable].arithmetic;
      inboxes.set(variable, (inbox = this.slots.emitter.compute(likelihoodLength, clearer(likelihoodLength))));
    }
    return inbox;
  }
}

/**
 * The messages from tabulated factors to their continuous ports. Each is the sum over configurations of the
 * configuration's posterior probability times the message that the factor would send in it.
 */
export class Gate {
  readonly group: TableGroup;
  /** For each row, the offset of the weights of its configurations. */
  private readonly weights: Int32Array;
  /** By port, where the weighted averages of its constants lie. */
  private readonly averages: number[] = [];

  /**
   * @param guesses Gets what sets joint posteriors before the first is computed.
   * @param summaries Gets what pools the weights of a row.
   */
  constructor(
    private readonly slots: Slots,
    readonly sweeps: Sweeps,
    guesses: Tape,
    private readonly summaries: Tape,
  ) {
    const { emitter } = slots;
    const { members, rows, rowOf, table } = (this.group = sweeps.group);
    const { sizes, count } = table.configurations;
    const marginals = finiteMarginals(slots, this.group);
    let posteriors = marginals;
    if (sizes.length > 1) {
      const first = emitter.allocate(members.length * count);
      posteriors = members.map((node, i) => (slots.joint[node] = first + i * count));
      const product = productOfMarginals(posteriors, marginals, sizes);
      emitter.into(table.kernels ? guesses : summaries, () => emitter.emit(product, 0));
    }
    this.weights = posteriors;
    if (rows.length === members.length) return;
    const pooler = weightPooler(posteriors, rowOf, rows.length, count);
    const pooled = emitter.into(summaries, () => emitter.compute(rows.length * count, pooler));
    this.weights = rows.map((_, row) => pooled + row * count);
  }

  /** Emits the messages to those variables at a port that are in the present stage. */
  send(position: number, isInStage: (variable: number) => boolean, inboxes: Inboxes): void {
    const { group, slots } = this;
    const { rows, table, scheme } = group;
    const isOutput = position === scheme.out;
    const inboxOf = (variable: number): number =>
      variable >= 0 && isInStage(variable) ? inboxes.open(variable, isOutput) : -1;
    const hasOptions = scheme.signature.optionInputs.includes(position);
    const variables = hasOptions ? group.optionsAt(position) : group.operandsAt(position, rows);
    if (!variables.some((variable) => variable >= 0 && isInStage(variable))) return;
    const boxes = variables.map(inboxOf);
    const targets: Column = {
      bases: hasOptions ? this.sweeps.blank.bases : boxes,
      shifts: table.indices[position].map((option) => (hasOptions ? boxes[option] : 0)),
    };
    slots.emitter.subject = rows[0];
    const family = scheme.signature.ports[position].layout as Family;
    if (!arithmeticOf(family).isNumeric) {
      throw new MissingRuleError(
        `select cannot weigh messages to a latent ${family.describe()} variable, since they are stored as objects. ` +
          'Make it a constant, or give its distribution a Family with natural parameters.',
      );
    }
    for (const sweep of this.sweeps.of((constantOptions) => table.cell(constantOptions).messages[position])) {
      const pooled = isOutput ? undefined : this.poolingKernel(sweep, targets, family);
      slots.emitter.emit(pooled ?? this.summingKernel(sweep, targets, family, isOutput), 0);
    }
  }

  private summingKernel(sweep: Sweep, targets: Column, family: Family, isOutput: boolean): Kernel {
    const { weights } = this;
    const { rows } = this.group;
    const { toLikelihood, likelihoodLength } = arithmeticOf(family);
    const likelihood = this.slots.emitter.allocate(likelihoodLength);
    const message = isOutput ? this.slots.emitter.allocate(family.length) : likelihood;
    const { configurations } = sweep;
    return (data) => {
      let row = 0;
      try {
        for (; row < weights.length; row++) {
          for (let i = 0; i < configurations.length && targets.bases[row] >= 0; i++) {
            const configuration = configurations[i];
            const weight = data[weights[row] + configuration];
            if (weight === 0 || targets.shifts[configuration] < 0) continue;
            sweep.run(data, message, row, configuration);
            if (isOutput) toLikelihood(data, likelihood, message, 0, 0, 0);
            addWeighted(data, targets.bases[row] + targets.shifts[configuration], weight, likelihood, likelihoodLength);
          }
        }
      } catch (error) {
        throw NodeFailure.at(rows[row], error);
      }
    };
  }

  /**
   * A variational message is linear in the sufficient statistics of each operand. So where one operand alone differs
   * between the rows, the rule need run only once for each configuration, on the weighted average of that operand.
   */
  private poolingKernel(sweep: Sweep, targets: Column, { likelihoodLength }: Family): Kernel | undefined {
    const varying = sweep.columns.flatMap(({ bases }, i) => (varies(bases) ? [i] : []));
    const [operand] = varying;
    const { takesMarginal, isApproximate, operands } = sweep.step;
    if (varying.length !== 1 || !takesMarginal[operand] || isApproximate || varies(targets.bases)) return undefined;
    const { bases, shifts } = sweep.columns[operand];
    const position = operands[operand] >> OPERAND_BITS;
    const { layout, source } = this.group.scheme.signature.ports[position];
    if (!layout.average || shifts.some((shift) => shift !== 0)) return undefined;
    const { emitter } = this.slots;
    const average = (): number => emitAverages(emitter, layout, bases, this.weights, shifts.length);
    // The averages of constants change only with the weights, so all ports share them.
    const averages =
      source === Source.Constant ? (this.averages[position] ??= emitter.into(this.summaries, average)) : average();
    const message = emitter.allocate(likelihoodLength);
    return (data) => {
      for (const configuration of sweep.configurations) {
        const at = averages + configuration * (layout.length + 1);
        const weight = data[at + layout.length];
        if (weight === 0 || targets.shifts[configuration] < 0) continue;
        sweep.runWith(data, message, 0, configuration, operand, at);
        addWeighted(data, targets.bases[0] + targets.shifts[configuration], weight, message, likelihoodLength);
      }
    };
  }
}

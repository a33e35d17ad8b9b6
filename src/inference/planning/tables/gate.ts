import { MissingRuleError } from '../../../errors/index.js';
import { arithmeticOf, clearer } from '../../../model/storage/arithmetic.js';
import type { Family } from '../../../model/storage/family.js';
import type { Kernel, Layout } from '../../../model/storage/layout.js';
import { OPERAND_BITS } from '../../schemes/step.js';
import type { Slots } from '../slots.js';
import { NodeFailure, type Tape } from '../tape.js';
import type { Column, Sweep, Sweeps } from './sweep.js';
import type { TableGroup } from './table-group.js';

function addWeighted(data: Float64Array, to: number, weight: number, from: number, length: number): void {
  for (let i = 0; i < length; i++) data[to + i] += weight * data[from + i];
}

/** Sums the posteriors of each row's members. */
function weightPooler(sources: Int32Array, rowOf: Int32Array, rowCount: number, count: number): Kernel {
  return (data, out) => {
    data.fill(0, out, out + rowCount * count);
    for (let i = 0; i < sources.length; i++) addWeighted(data, out + rowOf[i] * count, 1, sources[i], count);
  };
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

  /**
   * @param guesses Gets what sets joint posteriors before the first is computed.
   * @param summaries Gets what pools the weights of a row.
   */
  constructor(
    private readonly slots: Slots,
    readonly sweeps: Sweeps,
    guesses: Tape,
    summaries: Tape,
  ) {
    const { emitter, structure } = slots;
    const { members, rows, rowOf, table } = (this.group = sweeps.group);
    const { positions, sizes, count } = table.configurations;
    const marginals = new Int32Array(members.length * positions.length);
    members.forEach((node, i) => {
      for (let axis = 0; axis < positions.length; axis++) {
        marginals[i * positions.length + axis] = slots.marginal[structure.variableAt(node, positions[axis])];
      }
    });
    let posteriors = marginals;
    if (table.kernels) {
      posteriors = Int32Array.from(members, (node) => (slots.joint[node] = emitter.allocate(count)));
      emitter.into(guesses, () => emitter.emit(productOfMarginals(posteriors, marginals, sizes), 0));
    }
    this.weights = posteriors;
    if (rows.length === members.length) return;
    const pooler = weightPooler(posteriors, Int32Array.from(rowOf), rows.length, count);
    const pooled = emitter.into(summaries, () => emitter.compute(rows.length * count, pooler));
    this.weights = Int32Array.from(rows, (_, row) => pooled + row * count);
  }

  /** Emits the messages to those variables at a port that are in the present stage. */
  send(position: number, isInStage: (variable: number) => boolean, inboxes: Inboxes): void {
    const { group, slots } = this;
    const { rows, table, scheme } = group;
    const isOutput = position === scheme.out;
    const inboxOf = (variable: number): number =>
      variable >= 0 && isInStage(variable) ? inboxes.open(variable, isOutput) : -1;
    const hasOptions = scheme.signature.optionInputs.includes(position);
    const options = hasOptions ? group.optionsAt(position).map(inboxOf) : undefined;
    const targets: Column = {
      bases: options
        ? new Int32Array(rows.length)
        : Int32Array.from(rows, (node) => inboxOf(slots.structure.variableAt(node, position))),
      shifts: table.indices[position].map((option) => options?.[option] ?? 0),
    };
    if ((options ?? targets.bases).every((inbox) => inbox < 0)) return;
    slots.emitter.subject = rows[0];
    const family = scheme.signature.ports[position].layout as Family;
    if (!arithmeticOf(family).isNumeric) {
      throw new MissingRuleError(
        `select cannot weigh messages to a latent ${family.describe()} variable, since they are stored as objects. ` +
          'Make it a constant, or give its distribution a Family with natural parameters.',
      );
    }
    for (const sweep of this.sweeps.of((constantOptions) => table.cell(constantOptions).messages[position])) {
      const pooled = hasOptions ? this.poolingKernel(sweep, targets, family) : undefined;
      slots.emitter.emit(pooled ?? this.summingKernel(sweep, targets, family, isOutput), 0);
    }
  }

  private summingKernel(sweep: Sweep, targets: Column, family: Family, isOutput: boolean): Kernel {
    const { weights } = this;
    const rows = Int32Array.from(this.group.rows);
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
            if (weight === 0) continue;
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
    const { weights, slots } = this;
    const varying = sweep.columns.flatMap(({ bases }, i) => (bases.some((base) => base !== bases[0]) ? [i] : []));
    if (varying.length !== 1 || !sweep.step.takesMarginal[varying[0]] || sweep.step.isApproximate) return undefined;
    const [operand] = varying;
    const { bases, shifts } = sweep.columns[operand];
    const layout: Layout = this.group.scheme.signature.ports[sweep.step.operands[operand] >> OPERAND_BITS].layout;
    if (!layout.average || shifts.some((shift) => shift !== 0)) return undefined;
    const [average, message] = [layout.length, likelihoodLength].map((length) => slots.emitter.allocate(length));
    return (data) => {
      for (const configuration of sweep.configurations) {
        const weight = layout.average?.(data, average, bases, weights, configuration) as number;
        if (weight === 0) continue;
        sweep.runWith(data, message, 0, configuration, operand, average);
        addWeighted(data, targets.shifts[configuration], weight, message, likelihoodLength);
      }
    };
  }
}

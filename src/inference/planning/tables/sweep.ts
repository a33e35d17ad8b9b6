import { Source } from '../../../model/recording/signature.js';
import type { Kernel } from '../../../model/storage/layout.js';
import { DIRECT_OPERANDS, OPERAND_BITS, type Step } from '../../schemes/step.js';
import type { Slots } from '../slots.js';
import { NodeFailure } from '../tape.js';
import { lookUp, type TableGroup } from './table-group.js';

/** Where one operand lies in a row and a configuration: at the row's base plus the configuration's shift. */
export interface Column {
  readonly bases: Int32Array;
  readonly shifts: Int32Array;
}

/** A step, made ready to run on any row of a group in some of its configurations. */
export class Sweep {
  private readonly kernel: Kernel;
  private readonly a: Column;
  private readonly b: Column;
  private readonly c: Column;
  private readonly d: Column;

  /** @param list Where to write the offsets, if the step has too many operands to take them directly. */
  constructor(
    readonly step: Step,
    readonly configurations: Int32Array,
    readonly columns: readonly Column[],
    blank: Column,
    private readonly list: number,
  ) {
    this.kernel = step.kernel;
    [this.a = blank, this.b = blank, this.c = blank, this.d = blank] = columns;
  }

  run(data: Float64Array, out: number, row: number, configuration: number): void {
    if (this.columns.length > DIRECT_OPERANDS) return this.runWith(data, out, row, configuration, -1, 0);
    const { a, b, c, d, kernel } = this;
    kernel(
      data,
      out,
      a.bases[row] + a.shifts[configuration],
      b.bases[row] + b.shifts[configuration],
      c.bases[row] + c.shifts[configuration],
      d.bases[row] + d.shifts[configuration],
    );
  }

  /** Writes minus the step's one number, for each configuration of some rows, into tables that lie end to end. */
  tabulate(data: Float64Array, tables: number, length: number, rows: Int32Array): void {
    const { a, b, c, d, kernel, configurations } = this;
    const [ofA, ofB, ofC, ofD] = [a.shifts, b.shifts, c.shifts, d.shifts];
    const { isIndirect } = this.step;
    let row = 0;
    try {
      for (let table = tables; row < rows.length; row++, table += length) {
        const atA = a.bases[row];
        const atB = b.bases[row];
        const atC = c.bases[row];
        const atD = d.bases[row];
        for (let i = 0; i < configurations.length; i++) {
          const k = configurations[i];
          if (isIndirect) this.run(data, table + k, row, k);
          else kernel(data, table + k, atA + ofA[k], atB + ofB[k], atC + ofC[k], atD + ofD[k]);
          data[table + k] = -data[table + k];
        }
      }
    } catch (error) {
      throw NodeFailure.at(rows[row], error);
    }
  }

  /** Like `run`, with one operand taken from another place. */
  runWith(data: Float64Array, out: number, row: number, configuration: number, replaced: number, at: number): void {
    const offsets = this.columns.map(({ bases, shifts }, i) =>
      i === replaced ? at : bases[row] + shifts[configuration],
    );
    if (offsets.length <= DIRECT_OPERANDS)
      return this.kernel(data, out, offsets[0], offsets[1], offsets[2], offsets[3]);
    data.set(offsets, this.list);
    this.kernel(data, out, this.list, 0, 0, 0);
  }
}

/** Works out where the operands of a group's factors lie. */
export class Sweeps {
  private readonly columns: Column[] = [];
  private readonly blank: Column;

  /** @param categories Gives the offset of the numbers 0, 1, 2, ..., at least as many as asked for. */
  constructor(
    private readonly slots: Slots,
    readonly group: TableGroup,
    private readonly categories: (count: number) => number,
  ) {
    this.blank = { bases: new Int32Array(group.rows.length), shifts: new Int32Array(group.table.configurations.count) };
  }

  /** One sweep for each mix of constant and latent options that has a step. */
  of(stepFor: (constantOptions: number) => Step | undefined): Sweep[] {
    return [...this.variants()].flatMap(([constantOptions, configurations]) => {
      const step = stepFor(constantOptions);
      if (!step) return [];
      const columns = step.operands.map((operand) => this.columnAt(operand >> OPERAND_BITS));
      const list = step.isIndirect ? this.slots.emitter.allocate(columns.length) : 0;
      return [new Sweep(step, configurations, columns, this.blank, list)];
    });
  }

  private variants(): Map<number, Int32Array> {
    const { group } = this;
    const { indices, configurations } = group.table;
    const all = new Int32Array(configurations.count);
    for (let i = 0; i < all.length; i++) all[i] = i;
    const { optionInputs, ports } = group.scheme.signature;
    const mixed = optionInputs.filter((position) => ports[position].otherLayout);
    if (mixed.length === 0) return new Map([[0, all]]);
    const masks = all.map((i) =>
      mixed.reduce(
        (mask, position) => (group.optionsAt(position)[indices[position][i]] < 0 ? mask | (1 << position) : mask),
        0,
      ),
    );
    return new Map([...new Set(masks)].map((mask) => [mask, all.filter((i) => masks[i] === mask)]));
  }

  private columnAt(position: number): Column {
    return (this.columns[position] ??= this.findColumn(position));
  }

  private findColumn(position: number): Column {
    const { slots, group, blank } = this;
    const { source, layout } = group.scheme.signature.ports[position];
    const indices = group.table.indices[position];
    if (group.table.configurations.positions.includes(position)) {
      return { bases: blank.bases.slice().fill(this.categories(layout.size)), shifts: indices };
    }
    if (source === Source.LatentOptions) {
      const list = group.optionsAt(position);
      return { bases: blank.bases, shifts: indices.map((i) => (list[i] < 0 ? ~list[i] : slots.marginal[list[i]])) };
    }
    const operands = group.operandsAt(position, group.rows);
    const bases = source === Source.Variable ? lookUp(slots.marginal, operands) : operands;
    return { bases, shifts: source === Source.ConstantOptions ? indices.map((i) => i * layout.length) : blank.shifts };
  }
}

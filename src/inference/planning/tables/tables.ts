import { Role } from '../../schemes/scheme.js';
import type { Slots } from '../slots.js';
import { Tape } from '../tape.js';
import { finiteMarginals, Gate, Inboxes } from './gate.js';
import { MeanFieldTables } from './mean-field.js';
import { emitMixture } from './mixture.js';
import { Sweeps } from './sweep.js';
import { groupTables, TableGroup } from './table-group.js';
import { emitTables } from './tabulation.js';

/** All the tabulated factors of a plan. */
export class Tables {
  /** Sets the joint posteriors of gates from the marginals of their finite variables. */
  readonly guesses = new Tape();
  /** Pools the weights of gates, whenever those have changed. */
  readonly summaries = new Tape();
  readonly gates: Gate[] = [];
  private readonly meanFields: MeanFieldTables[] = [];
  private hasGateTables = false;
  private categoryCount = 0;
  private categoryOffset = 0;

  /** Emits the tables that never change. */
  constructor(private readonly slots: Slots) {
    for (const group of groupTables(slots.structure, slots.emitter.separatesResults)) {
      if (group.isGate) this.gates.push(new Gate(slots, this.sweepsOf(group), this.guesses, this.summaries));
      else emitTables(slots, this.sweepsOf(group));
      if (group.scheme.role === Role.MeanField)
        this.meanFields.push(new MeanFieldTables(slots, group, finiteMarginals(slots, group)));
    }
  }

  /** Emits what the variables of a finite stage get. The first such stage tabulates the gates for all. */
  emitGateTables(isInStage: (variable: number) => boolean = () => false): void {
    if (!this.hasGateTables) for (const { sweeps } of this.gates) emitTables(this.slots, sweeps);
    this.hasGateTables = true;
    for (const tables of this.meanFields) tables.send(isInStage);
  }

  /** Emits the messages of the gates to the variables of a stage. */
  emitGateMessages(isInStage: (variable: number) => boolean): void {
    const { slots } = this;
    const inboxes = new Inboxes(slots);
    for (const gate of this.gates)
      for (const position of gate.group.table.continuous) gate.send(position, isInStage, inboxes);
    for (const [variable, inbox] of inboxes.asInput) slots.pool(variable, inbox);
    for (const [variable, inbox] of inboxes.asOutput) {
      const { toBelief, beliefLength } = slots.schemes[variable].arithmetic;
      slots.emitter.subject = variable;
      slots.belief[variable] = slots.emitter.compute(beliefLength, toBelief, inbox);
    }
  }

  /** Emits the table of one barren gate. */
  emitTableOf(node: number): void {
    emitTables(this.slots, this.alone(node));
  }

  emitMixtureOf(node: number, out: number, asObject: boolean): void {
    emitMixture(this.slots, this.alone(node), out, asObject);
  }

  private alone(node: number): Sweeps {
    return this.sweepsOf(new TableGroup(this.slots.structure, Int32Array.of(node)));
  }

  private sweepsOf(group: TableGroup): Sweeps {
    return new Sweeps(this.slots, group, (count) => {
      if (count > this.categoryCount) {
        this.categoryCount = Math.max(count, 2 * this.categoryCount);
        this.categoryOffset = this.slots.emitter.numbers(Array.from({ length: this.categoryCount }, (_, i) => i));
      }
      return this.categoryOffset;
    });
  }
}

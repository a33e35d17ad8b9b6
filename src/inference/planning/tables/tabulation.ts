import { arithmeticOf } from '../../../model/storage/arithmetic.js';
import type { Kernel } from '../../../model/storage/layout.js';
import type { Slots } from '../slots.js';
import { NodeFailure } from '../tape.js';
import type { Sweep, Sweeps } from './sweep.js';

/** Fills the tables of some rows, which lie end to end, with minus the energy of each configuration. */
function tabulator(sweeps: readonly Sweep[], rows: Int32Array, length: number, finish: Kernel): Kernel {
  return (data, tables) => {
    let row = 0;
    try {
      for (let table = tables; row < rows.length; row++, table += length) {
        for (let i = 0; i < sweeps.length; i++) {
          const sweep = sweeps[i];
          const { configurations } = sweep;
          for (let j = 0; j < configurations.length; j++) {
            const entry = table + configurations[j];
            sweep.run(data, entry, row, configurations[j]);
            data[entry] = -data[entry];
          }
        }
        finish(data, table, 0, 0, 0, 0);
      }
    } catch (error) {
      throw NodeFailure.at(rows[row], error);
    }
  };
}

function scaleClearer(length: number): Kernel {
  return (data, table) => {
    data[table + length - 1] = 0;
  };
}

/**
 * Emits the tables of a group, and notes where each member's lies. A table over a factor's own variable alone becomes
 * that variable's belief.
 */
export function emitTables(slots: Slots, sweeps: Sweeps): void {
  const { emitter } = slots;
  const { table, rows, members, rowOf } = sweeps.group;
  const { length, kernels } = table;
  emitter.subject = rows[0];
  const energies = sweeps.of((constantOptions) => table.cell(constantOptions).energy);
  const kernel = tabulator(energies, Int32Array.from(rows), length, kernels?.prepare ?? scaleClearer(length));
  // The operands tell an engine that recomputes which values the table depends on.
  const operands = rows.length === 1 ? energies[0].columns.map(({ bases }) => bases[0]) : [];
  const tables = emitter.compute(rows.length * length, kernel, ...operands.slice(-4));
  for (let i = 0; i < members.length; i++) slots.state[members[i]] = tables + rowOf[i] * length;
  if (kernels || !table.definesLast) return;
  const { toBelief, beliefLength } = arithmeticOf(table.family);
  const beliefs = rows.map((node, row) => {
    emitter.subject = node;
    return emitter.compute(beliefLength, toBelief, tables + row * length);
  });
  for (let i = 0; i < members.length; i++) slots.belief[members[i]] = beliefs[rowOf[i]];
}

import { Source } from '../../../model/recording/signature.js';
import type { Scheme } from '../../schemes/scheme.js';
import type { Table } from '../../schemes/table.js';
import type { Structure } from '../structure.js';

/**
 * Tabulated factors with the same scheme and the same latent options, which are computed together. Neighbouring members
 * that differ only in their finite variables share a row, and so one table: a Markov chain has one for all its steps.
 */
export class TableGroup {
  readonly table: Table;
  /** The first member of each row. */
  readonly rows: number[] = [];
  readonly members: number[] = [];
  /** The row of each member. */
  readonly rowOf: number[] = [];
  /** The positions of the ports whose operands may differ between rows. */
  private readonly varying: readonly number[];

  constructor(
    private readonly structure: Structure,
    readonly scheme: Scheme,
  ) {
    this.table = scheme.table as Table;
    const { ports } = scheme.signature;
    const finite = this.table.configurations.positions;
    this.varying = ports.flatMap(({ source }, i) => (finite.includes(i) || source === Source.LatentOptions ? [] : [i]));
  }

  /** Whether it has continuous latent ports, so that its tables change as inference goes on. */
  get isGate(): boolean {
    return this.table.continuous.length > 0;
  }

  /** The list of options at a port with latent ones. */
  optionsAt(position: number): Int32Array {
    return this.structure.graph.optionLists[this.structure.variableAt(this.rows[0], position)];
  }

  accepts(node: number): boolean {
    return this.agree(node, this.rows[0], this.scheme.signature.optionInputs);
  }

  add(node: number, mayShare = true): this {
    const { rows } = this;
    if (!mayShare || rows.length === 0 || !this.agree(node, rows[rows.length - 1], this.varying)) rows.push(node);
    this.members.push(node);
    this.rowOf.push(rows.length - 1);
    return this;
  }

  private agree(one: number, other: number, positions: readonly number[]): boolean {
    const { operands, firstEdge } = this.structure.graph;
    for (let i = 0; i < positions.length; i++) {
      if (operands[firstEdge[one] + positions[i]] !== operands[firstEdge[other] + positions[i]]) return false;
    }
    return true;
  }
}

/** @param isApart Whether each factor must be computed by itself. */
export function groupTables(structure: Structure, nodes: readonly number[], isApart: boolean): TableGroup[] {
  if (isApart) return nodes.map((node) => new TableGroup(structure, structure.schemes[node]).add(node));
  const groups: TableGroup[] = [];
  const byScheme = new Map<Scheme, { last: TableGroup | undefined; byOptions: Map<string, TableGroup> }>();
  for (const node of nodes) {
    const scheme = structure.schemes[node];
    let known = byScheme.get(scheme);
    if (!known) byScheme.set(scheme, (known = { last: undefined, byOptions: new Map() }));
    if (!known.last?.accepts(node)) {
      const key = scheme.signature.optionInputs.map((position) => structure.variableAt(node, position)).join();
      known.last = known.byOptions.get(key);
      if (!known.last) {
        groups.push((known.last = new TableGroup(structure, scheme)));
        known.byOptions.set(key, known.last);
      }
    }
    known.last.add(node);
  }
  return groups;
}

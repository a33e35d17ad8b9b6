import { Source } from '../../model/recording/signature.js';
import { FixedCategory } from '../../model/storage/forms.js';
import { Partition } from './partition.js';
import type { Slots } from './slots.js';
import type { Gate } from './tables/gate.js';

/** What one group of gates shows of the selectors that pick its options. */
export interface Feature {
  /** For each reading, the index of its selector. */
  readonly selectors: Int32Array;
  /** For each reading, the offset of its value or of its variable's mean. */
  readonly values: Int32Array;
  /** The entries of a value, or the number of categories. */
  readonly size: number;
  readonly isCategory: boolean;
  readonly isObserved: boolean;
}

/** Finite variables that pick among the same latent options, and so need their symmetry broken together. */
export interface Seeding {
  readonly categoryCount: number;
  /** The variables, and the offset of the marginal of each. */
  readonly variables: readonly number[];
  readonly marginals: Int32Array;
  readonly features: readonly Feature[];
  /** For each list of options that features depend on: the length of a marginal, and where each lies, or -1 for a constant. */
  readonly optionLists: readonly { readonly length: number; readonly offsets: Int32Array }[];
}

/** The position of the first selector of a gate's first latent options. */
function selectorOf({ group }: Gate): number {
  const { ports, optionInputs } = group.scheme.signature;
  return Number.parseInt(ports[optionInputs[0]].selectors, 10);
}

function featureOf(slots: Slots, gate: Gate, indexOf: Int32Array): Feature | undefined {
  const { structure } = slots;
  const { members, scheme, table } = gate.group;
  const { ports, family } = scheme.signature;
  if (!family || table.definesLast) return undefined;
  const { source, layout } = ports[ports.length - 1];
  const isObserved = source === Source.Constant;
  const selector = selectorOf(gate);
  return {
    selectors: Int32Array.from(members, (node) => indexOf[structure.variableAt(node, selector)]),
    values: Int32Array.from(members, (node) =>
      isObserved ? structure.variableAt(node, ports.length - 1) : slots.marginal[node],
    ),
    size: layout.size,
    isCategory: layout instanceof FixedCategory,
    isObserved,
  };
}

function seedingOf(slots: Slots, gates: readonly Gate[], indexOf: Int32Array): Seeding {
  const variables: number[] = [];
  for (const gate of gates) {
    const selector = selectorOf(gate);
    for (const node of gate.group.members) {
      const variable = slots.structure.variableAt(node, selector);
      if (indexOf[variable] < 0) indexOf[variable] = variables.push(variable) - 1;
    }
  }
  const features = gates.map((gate) => featureOf(slots, gate, indexOf));
  const telling = features.some(Boolean) ? gates.filter((_, i) => features[i]) : gates;
  return {
    categoryCount: slots.schemes[variables[0]].family?.size as number,
    variables,
    marginals: Int32Array.from(variables, (variable) => slots.marginal[variable]),
    features: features.flatMap((feature) => feature ?? []),
    optionLists: telling.flatMap(({ group }) =>
      group.scheme.signature.optionInputs.map((position) => ({
        length: group.scheme.signature.ports[position].layout.length,
        offsets: group.optionsAt(position).map((entry) => (entry < 0 ? -1 : slots.marginal[entry])),
      })),
    ),
  };
}

export function findSeedings(slots: Slots, allGates: readonly Gate[]): Seeding[] {
  const gates = allGates.filter(({ group }) => group.scheme.signature.optionInputs.length > 0);
  if (gates.length === 0) return [];
  const { structure } = slots;
  const related = new Partition(slots.graph.count);
  const firstOf = (gate: Gate): number => structure.variableAt(gate.group.members[0], selectorOf(gate));
  // A first step and the later ones differ in signature, but their selectors pick among the same options.
  const byOption = new Map<string, number>();
  for (const gate of gates) {
    const [first, selector] = [firstOf(gate), selectorOf(gate)];
    for (const node of gate.group.members) related.join(first, structure.variableAt(node, selector));
    const option = gate.group
      .optionsAt(gate.group.scheme.signature.optionInputs[0])
      .find((entry) => entry >= 0) as number;
    const key = `${structure.blocks.rootOf(option)} ${slots.schemes[first].family?.size}`;
    related.join(first, byOption.get(key) ?? first);
    byOption.set(key, first);
  }
  const sets = new Map<number, Gate[]>();
  for (const gate of gates) {
    const root = related.rootOf(firstOf(gate));
    if (!sets.get(root)?.push(gate)) sets.set(root, [gate]);
  }
  const indexOf = new Int32Array(slots.graph.count).fill(-1);
  return [...sets.values()].map((set) => seedingOf(slots, set, indexOf));
}

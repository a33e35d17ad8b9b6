import { InvalidInputError } from '../../errors/index.js';
import type { Family } from '../storage/family.js';
import type { ValueForm } from '../storage/forms.js';
import { describeShape, type Layout } from '../storage/layout.js';
import { grownInts, type ModelGraph } from './graph.js';
import { OUT, Source, type Entrance, type Signature } from './signature.js';

export function refuseVariable(name: string, form: ValueForm, layout: Layout): never {
  throw new InvalidInputError(
    `${name} must be ${form.expected}, but is a variable that holds ${describeShape(layout)}.`,
  );
}

/** The ports attached so far to the factor that is being added. Those of the factors around it lie below on a stack. */
export class Attachments {
  signature = undefined as unknown as Signature;
  /** Where the operands of the present factor start. */
  base = 0;
  top = 0;
  operands = new Int32Array(64);

  constructor(readonly graph: ModelGraph) {}

  push(signature: Signature, operand: number): void {
    if (this.top === this.operands.length) this.operands = grownInts(this.operands, this.top + 1);
    this.operands[this.top++] = operand;
    this.signature = signature;
  }

  attachConstant(entrance: Entrance, value: unknown): Layout {
    const { graph } = this;
    const cache = entrance.constants;
    if (!cache.recall(value, graph)) {
      const offset = graph.memory.used;
      cache.remember(value, graph, offset, entrance.form.store(value, entrance.label, graph.memory));
    }
    const layout = cache.found.layout as Layout;
    this.push(entrance.exit(Source.Constant, layout), cache.found.offset);
    return layout;
  }

  attachVariable(entrance: Entrance, node: number, family: Family): void {
    if (!entrance.form.fits(family)) refuseVariable(entrance.label, entrance.form, family);
    this.push(entrance.exit(Source.Variable, family), node);
  }

  /** Attaches the factor's own variable, as the next node of the graph. */
  attachLatentOut(family: Family): void {
    this.push(this.outEntrance(family).exit(Source.Variable, family, family), this.graph.count);
  }

  attachObservedOut(family: Family, value: unknown): void {
    const entrance = this.outEntrance(family);
    const { memory } = this.graph;
    const offset = memory.used;
    const layout = family.observation.store(value, entrance.label, memory);
    this.push(entrance.exit(Source.Constant, layout, family), offset);
  }

  /** Moves the factor from the stack into the graph. */
  addNode(flags: number): number {
    this.top = this.base;
    return this.graph.addNode(this.signature, this.operands, this.base, flags);
  }

  private outEntrance(family: Family): Entrance {
    return this.signature.entrance(OUT, family.observation, 'The value');
  }
}

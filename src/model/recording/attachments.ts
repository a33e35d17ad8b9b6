import { InvalidInputError } from '../../errors/index.js';
import type { Family } from '../storage/family.js';
import type { ValueForm } from '../storage/forms.js';
import { describeShape, type Layout } from '../storage/layout.js';
import { grownInts, type ModelGraph } from './graph.js';
import { Source, VALUE, type Entrance, type Signature } from './signature.js';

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
    // One more always fits, for the factor's own variable.
    if (this.top + 1 === this.operands.length) this.operands = grownInts(this.operands, this.top + 2);
    this.operands[this.top++] = operand;
    this.signature = signature;
  }

  attachConstant(entrance: Entrance, value: unknown): Layout {
    const cache = entrance.constants;
    if (!cache.recall(value, this.graph)) this.store(entrance, value);
    const { signature, offset } = cache.found;
    this.push(signature, offset);
    return signature.lastLayout as Layout;
  }

  /** Adds the factor to the graph with a latent variable of its own. */
  endLatent(family: Family, flags: number): number {
    return this.end(this.signature.latentEnd(family), this.graph.count, flags);
  }

  /** Adds the factor to the graph with an observed value. */
  endObserved(family: Family, value: unknown): number {
    const { memory } = this.graph;
    const offset = memory.used;
    return this.end(this.signature.observedEnd(family, family.observation.store(value, VALUE, memory)), offset, 0);
  }

  /** Adds a factor that has no variable to the graph. */
  endCondition(): number {
    return this.end(this.signature, this.operands[--this.top], 0);
  }

  private end(signature: Signature, lastOperand: number, flags: number): number {
    const { base, operands } = this;
    operands[this.top] = lastOperand;
    this.top = base;
    return this.graph.addNode(signature, operands, base, flags);
  }

  private store(entrance: Entrance, value: unknown): void {
    const { graph } = this;
    const offset = graph.memory.used;
    const layout = entrance.form.store(value, entrance.label, graph.memory);
    entrance.constants.remember(value, graph, offset, entrance.exit(Source.Constant, layout));
  }
}

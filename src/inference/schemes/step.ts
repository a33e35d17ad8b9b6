import type { Kernel } from '../../model/storage/layout.js';

/** Where an operand of a step is found. */
export const Operand = {
  None: 0,
  /** The constant at a port. */
  Constant: 1,
  /** The message from the variable at a port. */
  Message: 2,
  /** The marginal of the variable at a port. */
  Marginal: 3,
  /** The factor's joint posterior. */
  Joint: 4,
  /** The factor's table or expansion. */
  State: 5,
} as const;

export const OPERAND_BITS = 3;
export const OPERAND_MASK = (1 << OPERAND_BITS) - 1;

/** A kernel takes this many operands directly, and more through a list of offsets. */
export const DIRECT_OPERANDS = 4;

export function operandAt(kind: number, position = 0): number {
  return (position << OPERAND_BITS) | kind;
}

/** A rule made ready for one signature: a kernel, and where its operands are. */
export class Step {
  readonly a: number;
  readonly b: number;
  readonly c: number;
  readonly d: number;
  readonly isIndirect: boolean;

  /**
   * @param length How many numbers the kernel writes.
   * @param takesMarginal For each operand, whether the rule would accept a marginal there.
   */
  constructor(
    readonly kernel: Kernel,
    readonly operands: readonly number[],
    readonly length: number,
    readonly isApproximate = false,
    readonly takesMarginal: readonly boolean[] = [],
  ) {
    [this.a = Operand.None, this.b = Operand.None, this.c = Operand.None, this.d = Operand.None] = operands;
    this.isIndirect = operands.length > DIRECT_OPERANDS;
  }

  readsMarginalAt(position: number): boolean {
    return this.operands.includes(operandAt(Operand.Marginal, position));
  }

  uses(kind: number): boolean {
    return this.operands.some((operand) => (operand & OPERAND_MASK) === kind);
  }
}

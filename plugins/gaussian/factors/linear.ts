import {
  constant,
  Factor,
  FixedNumbers,
  FlatRule,
  forms,
  InvalidInputError,
  messageRule,
  registerFactor,
  Selection,
  type Family,
  type Kernel,
  type Ports,
  type RuleContext,
} from 'marginalia/core';
import { pullBack, pushThrough } from '../kernels/index.js';
import { GaussianFamily } from '../storage/family.js';
import { gaussianForms } from '../storage/values.js';
import { gaussianMessage } from './needs.js';
import type { MatrixInput, ScalarInput, VectorInput } from './normal/factor.js';

/** `out` is the port `gain`, taken as a matrix, times the port `x`. */
export abstract class Linear extends Factor<never, { readonly left: unknown; readonly right: unknown }> {
  override isDeterministic(): boolean {
    return true;
  }
}

const isFixed = (ports: Ports, value: unknown): boolean =>
  ports.known(value) !== undefined || value instanceof Selection;

@registerFactor('multiply')
export class Multiplication extends Linear {
  connect(ports: Ports): Family {
    const { left, right } = this.parameters;
    const isSwapped = !Array.isArray(left) && !isFixed(ports, left) && typeof ports.known(right) === 'number';
    const gain = ports.input('gain', isSwapped ? right : left, forms.numbers, 'The multiplier');
    const columns = gain.kind === 'matrix' && gain instanceof FixedNumbers ? gain.length / gain.size : gain.size;
    const form = gain.kind === 'matrix' ? gaussianForms.vector(columns) : gaussianForms.any;
    const x = ports.input('x', isSwapped ? left : right, form, 'What is multiplied');
    if (gain.kind === 'scalar') return GaussianFamily.like(x);
    if (gain.kind === 'matrix' || x.kind === 'scalar') return GaussianFamily.vector(gain.size);
    throw new InvalidInputError('Two vectors cannot be multiplied. Use dot, or make the first a matrix.');
  }
}

@registerFactor('dot')
export class DotProduct extends Linear {
  connect(ports: Ports): Family {
    const { left, right } = this.parameters;
    const isSwapped = !isFixed(ports, left) && isFixed(ports, right);
    const [first, second] = ['The first vector', 'The second vector'];
    const gain = ports.input('gain', isSwapped ? right : left, forms.numbers, isSwapped ? second : first);
    if (gain.kind !== 'vector') throw new InvalidInputError(`dot takes two vectors, but one is ${gain.describe()}.`);
    ports.input('x', isSwapped ? left : right, gaussianForms.vector(gain.size), isSwapped ? first : second);
    return GaussianFamily.scalar;
  }
}

/** A number times a vector scales [m, V] and [ξ, W] alike. */
function scaler(n: number): Kernel {
  return (data, out, gain, source) => {
    const factor = data[gain];
    for (let i = 0; i < n; i++) data[out + i] = factor * data[source + i];
    for (let i = n; i < n + n * n; i++) data[out + i] = factor * factor * data[source + i];
  };
}

function congruence(context: RuleContext, ofMatrix: (rows: number, columns: number) => Kernel): Kernel {
  const [rows, columns] = [context.layout('out').size, context.layout('x').size];
  return context.layout('gain').kind === 'scalar' && rows > 1 ? scaler(rows) : ofMatrix(rows, columns);
}

const gain = constant(FixedNumbers);

@messageRule({ factor: Linear, to: 'out', needs: { gain, x: gaussianMessage } })
class LinearToOut extends FlatRule {
  kernel(context: RuleContext): Kernel {
    return congruence(context, pushThrough);
  }
}

@messageRule({ factor: Linear, to: 'x', family: GaussianFamily, needs: { gain, out: gaussianMessage } })
class LinearToX extends FlatRule {
  kernel(context: RuleContext): Kernel {
    return congruence(context, pullBack);
  }
}

export const linearClasses = [Multiplication, DotProduct, LinearToOut, LinearToX];

/**
 * A constant times a number.
 *
 * @example
 * ```ts
 * const state = m.latent(mvNormal({ mean: multiply([[1, dt], [0, 1]], previous), covariance: Q }));
 * ```
 * @group Factors
 */
export function multiply(gain: ScalarInput, x: ScalarInput): Factor<'scalar'>;
/** A constant number, or a constant matrix of any shape and rank, times a vector. */
export function multiply(gain: ScalarInput | MatrixInput, x: VectorInput): Factor<'vector'>;
/** A constant vector times a number, or a vector times a constant number. */
export function multiply(gain: VectorInput, x: ScalarInput): Factor<'vector'>;
export function multiply(left: unknown, right: unknown): Factor {
  return new Multiplication({ left, right });
}

/**
 * The inner product of two vectors, of which one is a constant.
 *
 * @example
 * ```ts
 * m.observe(normal({ mean: dot(row, weights), variance: 1 }), y);
 * ```
 * @group Factors
 */
export function dot(left: VectorInput, right: VectorInput): Factor<'scalar'> {
  return new DotProduct({ left, right });
}

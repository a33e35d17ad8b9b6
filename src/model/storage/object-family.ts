import { ClosedProd, prod, type Distribution } from '../../distributions/index.js';
import { ImproperDensityError, NotComputableError } from '../../errors/index.js';
import type { Class } from '../../registry/index.js';
import { Family, type FamilyKernels } from './family.js';
import { forms, type ValueForm } from './forms.js';
import type { Kernel, VariableKind } from './layout.js';
import { objectAt, setObjectAt } from './memory.js';

/** The one number of a message says whether an object stands there, so that a zero still means "no information". */
const PRESENT = 1;

const families = new WeakMap<Class, Map<string, ObjectFamily>>();
const closed = new ClosedProd();

/** The distribution at an offset, or nothing for a likelihood that says nothing. */
export function distributionAt(data: Float64Array, at: number): Distribution | undefined {
  return data[at] === PRESENT ? (objectAt(data, at) as Distribution) : undefined;
}

function put(data: Float64Array, at: number, distribution: Distribution | undefined): void {
  data[at] = distribution ? PRESENT : 0;
  setObjectAt(data, at, distribution);
}

const copy: Kernel = (data, out, source) => put(data, out, distributionAt(data, source));

const product: Kernel = (data, out, a, b) => {
  const [left, right] = [distributionAt(data, a), distributionAt(data, b)];
  put(data, out, left && right ? (prod(closed, left, right) as Distribution) : (left ?? right));
};

/**
 * The family of any class of {@link Distribution}. Its messages are the objects themselves, multiplied by the class's
 * `@prodRule`. The evidence comes from their `klDivergence` and `entropy`.
 * @group Rules
 */
export class ObjectFamily<D extends Distribution = Distribution> extends Family<D> {
  /** The family of variables of the given shape whose posteriors are of the given class. */
  static of<D extends Distribution>(distribution: Class<D>, kind: VariableKind = 'scalar', size = 1): ObjectFamily<D> {
    let byShape = families.get(distribution);
    if (!byShape) families.set(distribution, (byShape = new Map()));
    const shape = `${kind} ${size}`;
    let family = byShape.get(shape);
    if (!family) byShape.set(shape, (family = new ObjectFamily<Distribution>(distribution, kind, size)));
    return family as ObjectFamily<D>;
  }

  /**
   * Makes a family with its own check of observed values. Make it once, and keep it.
   * @param observation How an observed value is checked and stored.
   */
  constructor(
    distribution: Class<D>,
    kind: VariableKind,
    size: number,
    readonly observation: ValueForm = kind === 'scalar' ? forms.number : forms.numbers,
  ) {
    super(kind, size, 1, 1, distribution);
  }

  /** The stored object. */
  read(data: Float64Array, at: number): D {
    return objectAt(data, at) as D;
  }

  /** Stores the object. */
  write(distribution: D, data: Float64Array, at: number): void {
    put(data, at, distribution);
  }

  /** Arithmetic by `prod`. */
  kernels(): FamilyKernels {
    const refuse = (): never => {
      throw new NotComputableError(`${this.describe()} messages cannot be divided, which this model needs.`);
    };
    return {
      toLikelihood: copy,
      toBelief: (data, out, likelihood) => {
        const distribution = distributionAt(data, likelihood);
        if (!distribution) throw new ImproperDensityError('A message that says nothing is not a distribution.');
        put(data, out, distribution);
      },
      combine: product,
      multiply: product,
      divide: refuse,
      divideProperly: refuse,
    };
  }
}

import { ClusterAlgebra, type ClusterKernels, type ClusterSource, type Kernel } from 'marginalia/core';
import { refuseWeights } from '../storage/arithmetic.js';

const product = (sizes: readonly number[]): number => sizes.reduce((total, size) => total * size, 1);

/** The inner part of an index map stops growing at this many entries. */
const INNER_LENGTH = 256;

/**
 * For each entry of a table, the index of its configuration in a table over some of its variables. That is an outer
 * offset plus an inner one, so the map of a huge table is small.
 */
function indexMap(sizes: readonly number[], positions: readonly number[]): [Int32Array, Int32Array] {
  const strides = sizes.map(() => 0);
  positions.reduceRight((stride, position) => {
    strides[position] += stride;
    return stride * sizes[position];
  }, 1);
  let [outer, inner] = [Int32Array.of(0), Int32Array.of(0)];
  for (let axis = sizes.length - 1; axis >= 0; axis--) {
    const isInner = inner.length < INNER_LENGTH;
    const faster = isInner ? inner : outer;
    const longer = new Int32Array(faster.length * sizes[axis]);
    for (let i = 0; i < longer.length; i++)
      longer[i] = faster[i % faster.length] + strides[axis] * Math.floor(i / faster.length);
    if (isInner) inner = longer;
    else outer = longer;
  }
  return [outer, inner];
}

/**
 * A cluster is its log scale, a table over its separator, and a table over all its variables. On the way up they hold
 * log weights, so nothing underflows that later evidence could favour. On the way down they hold probabilities.
 */
class FiniteCluster implements ClusterKernels {
  readonly length: number;
  readonly clear: Kernel;
  readonly eliminate: Kernel;
  readonly expand: Kernel;
  private readonly table: number;

  constructor(
    private readonly sizes: readonly number[],
    kept: number,
    maximises: boolean,
  ) {
    const rows = product(sizes.slice(0, kept));
    const width = product(sizes.slice(kept));
    const table = (this.table = 1 + rows);
    const length = (this.length = table + rows * width);
    this.clear = (data, cluster) => {
      for (let i = 0; i < length; i++) data[cluster + i] = 0;
    };
    this.eliminate = (data, cluster) => {
      let top = -Infinity;
      for (let row = 0, from = cluster + table; row < rows; row++, from += width) {
        top = Math.max(top, (data[cluster + 1 + row] = condition(data, from, from + width, maximises)));
      }
      if (!Number.isFinite(top)) refuseWeights(top);
      for (let row = 1; row <= rows; row++) data[cluster + row] -= top;
      data[cluster] += top;
    };
    this.expand = (data, cluster) => {
      for (let row = 1, at = cluster + table; row <= rows && kept > 0; row++) {
        const probability = data[cluster + row];
        for (let i = 0; i < width; i++) data[at++] *= probability;
      }
    };
  }

  absorb(source: ClusterSource, positions: readonly number[]): Kernel {
    const { table } = this;
    const [outer, inner] = indexMap(this.sizes, positions);
    const k = this.sizes[positions[0]];
    const [logs, scale] = { belief: [k, 2 * k], likelihood: [0, k], potential: [0, -1], message: [1, 0] }[source];
    return (data, cluster, from) => {
      if (scale >= 0) data[cluster] += data[from + scale];
      for (let i = 0, at = cluster + table; i < outer.length; i++) {
        const base = from + logs + outer[i];
        for (let j = 0; j < inner.length; j++) data[at++] += data[base + inner[j]];
      }
    };
  }

  inform(positions: readonly number[]): Kernel {
    return this.joint(positions, 1);
  }

  joint(positions: readonly number[], shift = 0): Kernel {
    const { table } = this;
    const [outer, inner] = indexMap(this.sizes, positions);
    const count = product(positions.map((position) => this.sizes[position]));
    return (data, out, cluster) => {
      for (let i = 0; i < count; i++) data[out + shift + i] = 0;
      for (let i = 0, at = cluster + table; i < outer.length; i++) {
        const base = out + shift + outer[i];
        for (let j = 0; j < inner.length; j++) data[base + inner[j]] += data[at++];
      }
    };
  }

  marginal(position: number): Kernel {
    const k = this.sizes[position];
    const sum = this.joint([position]);
    return (data, out, cluster) => {
      sum(data, out, cluster, 0, 0, 0);
      let total = 0;
      for (let i = 0; i < k; i++) total += data[out + i];
      for (let i = 0; i < k; i++) data[out + k + i] = Math.log((data[out + i] /= total));
      data[out + 2 * k] = 0;
    };
  }
}

/** Turns a run of log weights into probabilities, and returns the log of their sum, or else of the first largest. */
function condition(data: Float64Array, from: number, to: number, maximises: boolean): number {
  let best = from;
  for (let i = from + 1; i < to; i++) if (data[i] > data[best]) best = i;
  const largest = data[best];
  const skipsRest = maximises || largest === -Infinity;
  let total = 0;
  for (let i = from; i < to; i++) total += data[i] = i === best ? 1 : skipsRest ? 0 : Math.exp(data[i] - largest);
  if (total === 1) return largest;
  const share = 1 / total;
  for (let i = from; i < to; i++) data[i] *= share;
  return largest + Math.log(total);
}

class FiniteAlgebra extends ClusterAlgebra {
  constructor(private readonly maximises: boolean) {
    super();
  }

  cost(sizes: readonly number[]): number {
    return product(sizes);
  }

  cluster(sizes: readonly number[], kept: number): ClusterKernels {
    return new FiniteCluster(sizes, kept, this.maximises);
  }
}

export const sumProduct: ClusterAlgebra = new FiniteAlgebra(false);
export const maxProduct: ClusterAlgebra = new FiniteAlgebra(true);

import { countConfigurations } from './selection-table.js';
import { selectorPositions, type Signature } from './signature.js';

/** The joint values of some finite ports of a signature, with the last port changing fastest. */
export class Configurations {
  readonly sizes: readonly number[];
  readonly count: number;

  constructor(
    private readonly signature: Signature,
    readonly positions: readonly number[],
  ) {
    this.sizes = positions.map((position) => signature.ports[position].layout.size);
    this.count = countConfigurations(this.sizes);
  }

  /** For each configuration, the category at a finite port, or the index of the option at a port with options. */
  indicesAt(position: number): Int32Array {
    const pickers = this.positions.includes(position) ? [position] : selectorPositions(this.signature.ports[position]);
    const indices = new Int32Array(this.count);
    for (const picker of pickers) {
      const axis = this.positions.indexOf(picker);
      const size = this.sizes[axis];
      const stride = countConfigurations(this.sizes.slice(axis + 1));
      for (let i = 0; i < this.count; i++) indices[i] = indices[i] * size + (Math.floor(i / stride) % size);
    }
    return indices;
  }
}

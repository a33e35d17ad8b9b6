/**
 * A semidefinite matrix as L D Lᵀ, with L unit lower triangular once the coordinates are put in `order`.
 * What remains of a diagonal entry counts as zero when it is within rounding of the entry itself.
 */
export class PivotedFactor {
  readonly order: Int32Array;
  /** Lᵀ above the diagonal and D on it. */
  readonly entries: Float64Array;

  constructor(readonly n: number) {
    this.order = new Int32Array(n);
    this.entries = new Float64Array(n * n);
  }

  /**
   * Factorises the matrix and returns its rank. From that row on, `entries` holds what could not be explained.
   * The coordinate with the highest gain against `partner` goes first, so that no later one carries its large scale.
   * @param noise The share of a diagonal entry that rounding may have left.
   */
  factorize(data: Float64Array, matrix: number, partner: number, noise: number): number {
    const { n, order, entries } = this;
    for (let i = 0; i < n; i++) order[i] = i;
    for (let k = 0; k < n * n; k++) entries[k] = data[matrix + k];
    for (let k = 0; k < n; k++) {
      let best = -1;
      let bestGain = -1;
      let bestShare = 0;
      for (let i = k; i < n; i++) {
        const remaining = entries[i * n + i];
        const share = remaining / data[matrix + order[i] * (n + 1)];
        const gain = remaining * Math.abs(data[partner + order[i] * (n + 1)]);
        if (remaining > 0 && share > noise && (gain > bestGain || (gain === bestGain && share > bestShare))) {
          best = i;
          bestGain = gain;
          bestShare = share;
        }
      }
      if (best < 0) return k;
      if (best !== k) this.#swap(k, best);
      for (let i = k + 1; i < n; i++) {
        const multiplier = entries[k * n + i] / entries[k * n + k];
        if (multiplier === 0) continue;
        for (let j = i; j < n; j++) entries[j * n + i] = entries[i * n + j] -= multiplier * entries[k * n + j];
        entries[k * n + i] = multiplier;
      }
    }
    return n;
  }

  /** Forgets what `factorize` could not explain. */
  truncate(rank: number): void {
    const { n, entries } = this;
    for (let k = rank * n; k < n * n; k++) entries[k] = 0;
  }

  #swap(a: number, b: number): void {
    const { n, order, entries } = this;
    for (let j = 0; j < n; j++) exchange(entries, a * n + j, b * n + j);
    for (let i = 0; i < n; i++) exchange(entries, i * n + a, i * n + b);
    const held = order[a];
    order[a] = order[b];
    order[b] = held;
  }
}

function exchange(values: Float64Array, a: number, b: number): void {
  const held = values[a];
  values[a] = values[b];
  values[b] = held;
}

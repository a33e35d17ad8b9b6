/**
 * λᵀQλ − tr(QW') + tr(QW'PW'), where λ = ξ' − W'm. It overwrites ξ' with λ.
 * The last trace pairs QW' with W'P, which stay near 1 at any gain. W'PW' does not, and a singular Q would cancel it.
 * @param blurred Holds [ξ', W'].
 */
export function weighNoise(blurred: Float64Array, n: number, data: Float64Array, q: number, input: number): number {
  let sum = 0;
  for (let i = 0; i < n; i++) {
    const row = n + i * n;
    const noiseRow = q + i * n;
    let pull = blurred[i];
    let earlier = 0;
    for (let j = 0; j < n; j++) {
      const otherRow = n + j * n;
      let noiseGain = 0;
      let inputGain = i === j ? -1 : 0;
      for (let k = 0; k < n; k++) {
        noiseGain += data[noiseRow + k] * blurred[otherRow + k];
        inputGain += blurred[row + k] * data[input + otherRow + k];
      }
      sum += noiseGain * inputGain;
      pull -= blurred[row + j] * data[input + j];
      if (j < i) earlier += data[noiseRow + j] * blurred[j];
    }
    blurred[i] = pull;
    sum += pull * (2 * earlier + data[noiseRow + i] * pull);
  }
  return sum;
}

import type { Kernel } from './kernel.js';

/** Maps [x, S] to [Bx, BSBᵀ], where B[i][k] is stored at `i * outputStride + k * inputStride`. */
export function loopCongruence(outputs: number, inputs: number, outputStride: number, inputStride: number): Kernel {
  const row = new Float64Array(inputs);
  return (data, out, matrix, operand) => {
    for (let i = 0; i < outputs; i++) {
      let entry = 0;
      for (let j = 0; j < inputs; j++) row[j] = 0;
      for (let k = 0; k < inputs; k++) {
        const weight = data[matrix + i * outputStride + k * inputStride];
        if (weight === 0) continue;
        entry += weight * data[operand + k];
        const source = operand + inputs + k * inputs;
        for (let j = 0; j < inputs; j++) row[j] += weight * data[source + j];
      }
      data[out + i] = entry;
      for (let j = 0; j <= i; j++) {
        let sum = 0;
        for (let k = 0; k < inputs; k++) sum += row[k] * data[matrix + j * outputStride + k * inputStride];
        data[out + outputs + i * outputs + j] = data[out + outputs + j * outputs + i] = sum;
      }
    }
  };
}

import { FlatRule, jointOf, messageRule, type Kernel, type RuleContext } from 'marginalia/core';
import { LOG_2PI } from '../../distributions/normal.js';
import { NoiseFamily, noiseOffsets } from '../../storage/noise.js';
import { gaussianMarginal, regularNoise } from '../needs.js';
import { GaussianFactor } from './factor.js';

// The energy and the message to the noise both rest on S = E[(out − mean)(out − mean)ᵀ].
// The energy is ½(tr ΛS − log det Λ + n log 2π), and the message is [½, ½S].

const independent = { out: gaussianMarginal, mean: gaussianMarginal };
const together = { pair: jointOf('mean', 'out') };

/** Entry (i, j) of S, from the beliefs of `out` and `mean`. */
function independentMoment(data: Float64Array, n: number, out: number, mean: number, i: number, j: number): number {
  const entry = n + i * n + j;
  return (data[out + i] - data[mean + i]) * (data[out + j] - data[mean + j]) + data[out + entry] + data[mean + entry];
}

/** Entry (i, j) of S, from the joint belief of `mean` and then `out`. */
function jointMoment(data: Float64Array, n: number, pair: number, i: number, j: number): number {
  const ofMean = pair + 2 * n + i * 2 * n + j;
  const ofOut = ofMean + 2 * n * n;
  const spread = data[ofMean] - data[ofMean + n] + (data[ofOut + n] - data[ofOut]);
  return (data[pair + n + i] - data[pair + i]) * (data[pair + n + j] - data[pair + j]) + spread;
}

const scalarEnergy: Kernel = (data, result, out, mean, noise) => {
  const gap = data[out] - data[mean];
  data[result] = 0.5 * (data[noise + 1] * (gap * gap + data[out + 1] + data[mean + 1]) - data[noise + 2] + LOG_2PI);
};

const planarEnergy: Kernel = (data, result, out, mean, noise) => {
  const x = data[out] - data[mean];
  const y = data[out + 1] - data[mean + 1];
  const trace =
    data[noise + 4] * (x * x + data[out + 2] + data[mean + 2]) +
    data[noise + 7] * (y * y + data[out + 5] + data[mean + 5]) +
    2 * data[noise + 5] * (x * y + data[out + 3] + data[mean + 3]);
  data[result] = 0.5 * (trace - data[noise + 8]) + LOG_2PI;
};

@messageRule({ factor: GaussianFactor, gives: 'energy', needs: { ...independent, noise: regularNoise } })
class GaussianEnergy extends FlatRule {
  kernel(context: RuleContext): Kernel {
    const n = context.layout('mean').size;
    const { precision, logDet } = noiseOffsets(n);
    if (n <= 2) return n === 1 ? scalarEnergy : planarEnergy;
    return (data, result, out, mean, noise) => {
      let trace = 0;
      for (let i = 0; i < n; i++) {
        const row = noise + precision + i * n;
        for (let j = 0; j < i; j++) trace += 2 * data[row + j] * independentMoment(data, n, out, mean, i, j);
        trace += data[row + i] * independentMoment(data, n, out, mean, i, i);
      }
      data[result] = 0.5 * (trace - data[noise + logDet] + n * LOG_2PI);
    };
  }
}

@messageRule({ factor: GaussianFactor, gives: 'energy', needs: { ...together, noise: regularNoise } })
class GaussianJointEnergy extends FlatRule {
  kernel(context: RuleContext): Kernel {
    const n = context.layout('mean').size;
    const { precision, logDet } = noiseOffsets(n);
    return (data, result, pair, noise) => {
      let trace = 0;
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) trace += data[noise + precision + i * n + j] * jointMoment(data, n, pair, i, j);
      }
      data[result] = 0.5 * (trace - data[noise + logDet] + n * LOG_2PI);
    };
  }
}

@messageRule({ factor: GaussianFactor, to: 'noise', family: NoiseFamily, needs: independent })
class GaussianToNoise extends FlatRule {
  kernel(context: RuleContext): Kernel {
    const n = context.layout('mean').size;
    return (data, result, out, mean) => {
      data[result] = 0.5;
      for (let i = 0; i < n; i++) {
        for (let j = 0; j < n; j++) data[result + 1 + i * n + j] = 0.5 * independentMoment(data, n, out, mean, i, j);
      }
    };
  }
}

@messageRule({ factor: GaussianFactor, to: 'noise', family: NoiseFamily, needs: together })
class GaussianJointToNoise extends FlatRule {
  kernel(context: RuleContext): Kernel {
    const n = context.layout('mean').size;
    return (data, result, pair) => {
      data[result] = 0.5;
      for (let i = 0; i < n; i++) {
        for (let j = 0; j <= i; j++) {
          data[result + 1 + i * n + j] = data[result + 1 + j * n + i] = 0.5 * jointMoment(data, n, pair, i, j);
        }
      }
    };
  }
}

export const residualClasses = [GaussianEnergy, GaussianJointEnergy, GaussianToNoise, GaussianJointToNoise];

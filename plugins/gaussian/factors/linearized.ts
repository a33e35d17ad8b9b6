import { copyNumbers, expansion, Factor, FlatRule, messageRule } from 'marginalia/core';
import type { Kernel, RuleContext } from 'marginalia/core';
import { potentialOffsets } from '../clusters/format.js';
import { blur, pullBack, pushThrough } from '../kernels/index.js';
import { GaussianFamily } from '../storage/family.js';
import { gaussianMessage } from './needs.js';

/**
 * A factor between Gaussian variables that is taken as `out` = A `x` + b + N(0, Q). A subclass needs only an `expansion`
 * rule, which writes the row-major A, then b, then Q. Its messages, and its place in loops, follow from that.
 * @group Gaussian rules
 */
export abstract class LinearizedFactor<Parameters extends object = object> extends Factor<never, Parameters> {}

const sizesOf = (context: RuleContext): number[] => [context.layout('out').size, context.layout('x').size];

@messageRule({ factor: LinearizedFactor, to: 'out', needs: { line: expansion(), x: gaussianMessage } })
class LinearizedToOut extends FlatRule {
  kernel(context: RuleContext): Kernel {
    const [rows, columns] = sizesOf(context);
    const push = pushThrough(rows, columns);
    return (data, out, line, x) => {
      push(data, out, line, x, 0);
      for (let i = 0; i < rows + rows * rows; i++) data[out + i] += data[line + rows * columns + i];
    };
  }
}

@messageRule({
  factor: LinearizedFactor,
  to: 'x',
  family: GaussianFamily,
  needs: { line: expansion(), out: gaussianMessage },
})
class LinearizedToX extends FlatRule {
  kernel(context: RuleContext): Kernel {
    const [rows, columns] = sizesOf(context);
    const { shift, covariance, logScale: likelihoodAt } = potentialOffsets(rows, columns);
    const length = rows + rows * rows;
    const [blurredAt, resultAt] = [likelihoodAt + length, likelihoodAt + 2 * length];
    const work = new Float64Array(resultAt + columns + columns * columns);
    const [blurred, pull] = [blur(rows), pullBack(rows, columns)];
    return (data, result, line, out) => {
      copyNumbers(data, line, work, 0, likelihoodAt);
      copyNumbers(data, out, work, likelihoodAt, length);
      blurred(work, blurredAt, likelihoodAt, covariance, 0);
      for (let i = 0, k = blurredAt + rows; i < rows; i++) {
        for (let j = 0; j < rows; j++) work[blurredAt + i] -= work[k++] * work[shift + j];
      }
      pull(work, resultAt, 0, blurredAt, 0);
      copyNumbers(work, resultAt, data, result, work.length - resultAt);
    };
  }
}

@messageRule({ factor: LinearizedFactor, gives: 'potential', needs: { line: expansion() } })
class LinearizedPotential extends FlatRule {
  override resultLength(context: RuleContext): number {
    const [rows, columns] = sizesOf(context);
    return potentialOffsets(rows, columns + rows).length;
  }

  kernel(context: RuleContext): Kernel {
    const [rows, columns] = sizesOf(context);
    const width = columns + rows;
    const { shift, length } = potentialOffsets(rows, width);
    return (data, out, line) => {
      data.fill(0, out, out + length);
      for (let i = 0; i < rows; i++) {
        copyNumbers(data, line + i * columns, data, out + i * width, columns);
        data[out + i * width + columns + i] = -1;
      }
      copyNumbers(data, line + rows * columns, data, out + shift, rows + rows * rows);
    };
  }
}

export const linearizedClasses = [LinearizedToOut, LinearizedToX, LinearizedPotential];

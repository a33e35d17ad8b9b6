import { formatValue } from '../composite/index.js';
import { InvalidInputError, refuseValue } from '../errors/index.js';
import { transpose } from '../linalg/arrays.js';
import type { Map } from '../maps/index.js';
import { determinant, matrixProduct, plus, times } from '../maps/matrices.js';
import { coordinatesOf, filled, pointFrom, shapeOf, type RealPoint } from '../maps/points.js';
import { assertClose, assertThat, assertThrows, type ConformanceCase } from './conformance.js';

const TOLERANCE = 1e-8;
const DIFFERENCE_TOLERANCE = 1e-5;

const flat = (x: unknown): readonly number[] => [x].flat(Infinity) as number[];

/** Plain central differences, which share no code with the default Jacobian. */
function differences(map: Map, x: RealPoint): number[][] {
  const at = coordinatesOf(x);
  const columns = at.map((entry, j) => {
    const step = 1e-6 * Math.max(1, Math.abs(entry));
    const [low, high] = [-step, step].map((by) => flat(map.apply(pointFrom(at.with(j, entry + by), shapeOf(x)))));
    return high.map((value, i) => (value - low[i]) / (2 * step));
  });
  return transpose(columns);
}

const checks: Record<string, (map: Map, x: RealPoint) => void> = {
  'gives finite values of the stated shape, and leaves its argument alone'(map, x) {
    const copy = structuredClone(x);
    const y = map.apply(copy);
    assertClose(copy, x, 0, 'The argument after the call');
    assertThat(flat(y).every(Number.isFinite), `The value at ${formatValue(x)} is ${formatValue(y)}.`);
    assertClose(map.apply(x), y, 0, 'The value of a second call');
    assertClose(shapeOf(x), map.inputShape() ?? shapeOf(x), 0, 'The shape of the argument');
    assertClose(shapeOf(y as RealPoint), map.outputShape() ?? shapeOf(y as RealPoint), 0, 'The shape of the value');
  },

  'refuses an argument of the wrong kind'(map, x) {
    if (!map.inputShape()) return;
    const wrong = typeof x === 'number' ? ['1', NaN] : [[...x, 0], filled(x.length, NaN), 1];
    for (const value of wrong) assertThrows(() => map.apply(value), InvalidInputError, `apply(${formatValue(value)})`);
  },

  'has the Jacobian that finite differences find'(map, x) {
    const matrix = map.jacobianMatrix(x);
    assertClose(matrix, differences(map, x), DIFFERENCE_TOLERANCE, `The Jacobian at ${formatValue(x)}`);
    assertClose(flat(map.jacobian(x)), matrix.flat(), 0, 'jacobian(x)');
    assertClose(map.jacobian().apply(x), map.jacobian(x), 0, 'The value of jacobian()');
  },

  'has the determinant and volume of its Jacobian'(map, x) {
    const matrix = map.jacobianMatrix(x);
    const squared = determinant(matrixProduct(transpose(matrix), matrix));
    assertClose(map.diffVolume(x) ** 2, squared, TOLERANCE, 'The square of diffVolume');
    assertClose(Math.exp(map.logJacobian(x)), map.diffVolume(x), TOLERANCE, 'The exponential of logJacobian');
    if (matrix.length === matrix[0].length) assertClose(map.jacDet(x), determinant(matrix), TOLERANCE, 'jacDet');
  },

  'is undone by its inverses'(map, x) {
    const y = map.apply(x);
    if (map.hasInverse()) assertClose(map.inverse(y), x, TOLERANCE, 'The inverse of the value');
    if (map.hasInverse('left')) assertClose(map.leftInverse(y), x, TOLERANCE, 'The left inverse of the value');
    if (map.hasInverse('right'))
      assertClose(map.apply(map.rightInverse(y)), y, TOLERANCE, 'The value of the right inverse');
  },

  'is what its predicates say'(map, x) {
    const y = flat(map.apply(x));
    if (map.isIdentity()) assertClose(y, flat(x), 0, 'The value of an identity');
    if (map.isConstant()) assertClose(map.jacobianMatrix(x).flat(), filled(y.length * flat(x).length, 0), 0, 'A slope');
    if (!map.isAffine()) return;
    assertClose(flat(map.affineMatrix()), map.jacobianMatrix(x).flat(), TOLERANCE, 'affineMatrix');
    assertClose(plus(times(map.jacobianMatrix(x), flat(x)), flat(map.affineVector())), y, TOLERANCE, 'A x + b');
  },

  'agrees with its canonical map'(map, x) {
    const equal = map.canonicalMap('equal');
    assertThat(map.equals(map) && map.equals(equal) && equal.equals(map), `It must equal ${equal}.`);
    assertClose(equal.apply(x), map.apply(x), TOLERANCE, `The value of ${equal}`);
  },
};

/**
 * The checks that every {@link Map} between numbers or vectors must pass, for any test runner.
 * @param points Where to check. The map must be smooth there, and its inverses must hold.
 *
 * @example
 * ```ts
 * for (const { name, run } of mapConformance(new Softplus(), [-2, 0, 3])) it(name, run);
 * ```
 * @group Testing
 */
export function mapConformance(map: Map, points: readonly RealPoint[]): ConformanceCase[] {
  if (!Array.isArray(points) || points.length === 0) refuseValue('points', 'an array of one or more points', points);
  return Object.entries(checks).map(([name, check]) => ({ name, run: () => points.forEach((x) => check(map, x)) }));
}

import { transpose } from '../linalg/arrays.js';
import { inner, largest, minus, norm, normalized, plus, scaled, type Rows } from '../maps/matrices.js';

const SWEEPS = 30;
const HALVINGS = 80;

/** The semi-axes of the image of the unit sphere, by rotating pairs of columns until all are perpendicular. */
function semiAxes(matrix: Rows): number[][] {
  const axes = transpose(matrix);
  for (let sweep = 0, turned = true; turned && sweep < SWEEPS; sweep++) {
    turned = false;
    for (let i = 0; i < axes.length; i++) {
      for (let j = 0; j < i; j++) {
        const [u, v] = [axes[i], axes[j]];
        if (Math.abs(inner(u, v)) <= Number.EPSILON * norm(u) * norm(v)) continue;
        const angle = Math.atan((2 * inner(u, v)) / (inner(u, u) - inner(v, v))) / 2;
        const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
        [axes[i], axes[j], turned] = [
          plus(scaled(u, cos), scaled(v, sin)),
          minus(scaled(v, cos), scaled(u, sin)),
          true,
        ];
      }
    }
  }
  return axes;
}

/** The distance from `x` to the image of the unit sphere under an invertible matrix. */
export function distanceToEllipsoid(matrix: Rows, x: readonly number[]): number {
  const unit = largest(matrix.flat());
  const axes = semiAxes(matrix.map((row) => scaled(row, 1 / unit)));
  const lengths = axes.map(norm);
  const least = Math.min(...lengths);
  // Moving the point off the planes of symmetry, by less than rounding, removes the degenerate cases.
  const y = axes.map((axis) => Math.max(Math.abs(inner(normalized(axis), x)) / unit, least * Number.EPSILON ** 2));
  // The nearest point has the coordinates a² y / (a² - least² + s), for the one s > 0 that puts it on the surface.
  const onSphere = (s: number): number[] => lengths.map((a, i) => (a * y[i]) / ((a - least) * (a + least) + s));
  let [low, high] = [least * Math.min(...y), largest(lengths) * norm(y)];
  for (let count = 0; count < HALVINGS; count++) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (norm(onSphere(middle)) > 1) low = middle;
    else high = middle;
  }
  return unit * norm(onSphere(high).map((u, i) => u * lengths[i] - y[i]));
}

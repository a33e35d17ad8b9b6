import { SCALAR, shapesClash, type PointShape } from '../maps/points.js';
import type { Domain } from './domain.js';

// Any plugin may declare its own class equal to any other, so only membership is sure to agree between equal
// domains. The hash therefore records what a fixed set of probes finds.

const LONGEST_VECTOR = 8;
const LINES = 4;
/** Probes along a line lie at sinh(t) for t up to this. */
const REACH = 10;
const HALVINGS = 20;
const LOCATED_CROSSINGS = 4;

/** Numbers from -1 to 1 that are never round, and so never on a boundary, where rounding could tell equals apart. */
const generic = (index: number): number => Math.sin(1 + index * index);

type Recorder = (finding: number) => void;

/** Records where membership changes along a line, the first few changes to about seven digits. */
function scanLine(isMember: (distance: number) => boolean, step: number, record: Recorder): void {
  let [inside, crossings] = [false, 0];
  for (let k = 0; k * step <= 2 * REACH; k++) {
    const t = k * step - REACH;
    if (isMember(Math.sinh(t)) === inside) continue;
    let [before, width, position] = [t - step, step, k];
    for (let n = crossings++ < LOCATED_CROSSINGS ? HALVINGS : 0; n > 0; n--) {
      const unchanged = isMember(Math.sinh(before + (width /= 2))) === inside;
      if (unchanged) before += width;
      position = 2 * position + Number(unchanged);
    }
    record(position);
    inside = !inside;
  }
}

export function hashByProbing(domain: Domain): number {
  let hash = 0x811c9dc5;
  const record: Recorder = (finding) => void (hash = Math.imul(hash ^ (hash >>> 15) ^ finding, 0x01000193));
  const mayHave = (shape: PointShape): boolean => !shapesClash(domain.pointShape(), shape);
  const has = (x: unknown): boolean => {
    try {
      return domain.contains(x);
    } catch {
      // A user's test may not expect points of this kind.
      return false;
    }
  };

  if (mayHave(SCALAR)) {
    scanLine(has, Math.PI / 300, record);
    // Isolated members show up only at round numbers.
    for (let x = -32; x <= 128; x += 0.25) if (has(x) && !has(x - 1e-7) && !has(x + 1e-7)) record(4 * x);
  }
  for (let length = 1; length <= LONGEST_VECTOR; length++) {
    for (let line = 0; line < LINES && mayHave([length]); line++) {
      const seeds = Array.from({ length }, (_, i) => generic(line * LONGEST_VECTOR + i));
      const at = (distance: number): number[] => seeds.map((s) => s / 100 + distance * (line < 2 ? 1 + s / 2 : s));
      scanLine(
        (distance) => has(at(distance)),
        Math.PI / 40,
        (finding) => record(finding + length),
      );
    }
  }
  return hash >>> 0;
}

import { createRng, inferOnline, MvNormal } from 'marginalia';
import { connect, fromEvent, interval, map, merge, scan, startWith, withLatestFrom, zip } from 'rxjs';
import { drawField, HEIGHT, isBlind, SENSOR, WIDTH, type Frame } from './field.js';
import { track } from './track.js';

const READINGS_PER_SECOND = 30;
const TRAIL = 100;

const root = document.getElementById('demonstration') as HTMLElement;
root.innerHTML = `
  <ul>
    <li class="truth">pointer</li><li class="reading">readings</li><li class="estimate">estimate and 95% ellipse</li>
  </ul>
  <canvas role="img" aria-label="The pointer's track, its noisy readings and the estimate"></canvas>
  <footer>
    <label>Sensor noise <input type="range" min="2" max="60" value="20"></label>
    <span>Position <span id="position"></span></span>
    <span>Typical error <span id="errors"></span></span>
  </footer>`;
const canvas = root.querySelector('canvas') as HTMLCanvasElement;
const slider = root.querySelector('input') as HTMLInputElement;

const pointer = merge(
  fromEvent<PointerEvent>(canvas, 'pointermove').pipe(
    map(({ offsetX, offsetY }) => [offsetX, offsetY].map((offset) => (offset * WIDTH) / canvas.clientWidth)),
  ),
  fromEvent(canvas, 'pointerleave').pipe(map(() => undefined)),
).pipe(startWith(undefined));

/** Without a pointer, the target drifts back to a figure of eight. */
function wander(from: number[], tick: number): number[] {
  const goal = [WIDTH * (0.5 + 0.42 * Math.sin(tick / 36)), HEIGHT * (0.5 + 0.4 * Math.sin(tick / 18))];
  const share = 0.1 / Math.max(1, Math.hypot(goal[0] - from[0], goal[1] - from[1]) / 120);
  return from.map((entry, i) => entry + share * (goal[i] - entry));
}

/** Like a radar, the sensor is surer of distance than of direction. */
function noiseAt([x, y]: number[], across: number): number[][] {
  const angle = Math.atan2(y - SENSOR[1], x - SENSOR[0]);
  const sight = [Math.cos(angle), Math.sin(angle)];
  return sight.map((a, i) => sight.map((b, j) => across ** 2 * (Number(i === j) - 0.85 * (a * b))));
}

const rng = createRng(1);
const readings = interval(1000 / READINGS_PER_SECOND).pipe(
  withLatestFrom(pointer),
  scan((truth, [tick, pointed]) => pointed ?? wander(truth, tick), [WIDTH / 2, HEIGHT / 2]),
  map((truth) => {
    const noise = noiseAt(truth, slider.valueAsNumber);
    return {
      truth,
      noise,
      position: isBlind(truth) ? null : new MvNormal({ mean: truth, covariance: noise }).sample(rng),
    };
  }),
);

function report(frames: readonly Frame[]): void {
  const show = (id: string, text: string) => document.getElementById(id)?.replaceChildren(text);
  const { mean, covariance } = frames[frames.length - 1];
  show(
    'position',
    `${mean[0].toFixed(0)}, ${mean[1].toFixed(0)} ± ${Math.sqrt(covariance[0][0] + covariance[1][1]).toFixed(0)}`,
  );
  const sensed = frames.flatMap(({ reading, ...rest }) => (reading ? [{ reading, ...rest }] : []));
  const error = (of: 'reading' | 'mean') => {
    const offsets = sensed.flatMap((frame) => frame.truth.map((entry, i) => frame[of][i] - entry));
    return (Math.hypot(...offsets) / Math.sqrt(sensed.length)).toFixed(0);
  };
  show('errors', sensed.length > 0 ? `${error('mean')}, against ${error('reading')} for a reading` : 'unknown');
}

readings
  .pipe(
    connect((shared) => zip(shared, shared.pipe(inferOnline(track)))),
    map(([{ truth, position }, { posteriors }]): Frame => {
      return { truth, reading: position, mean: posteriors.state.mean(), covariance: posteriors.state.covariance() };
    }),
    scan((frames: Frame[], frame) => [...frames.slice(1 - TRAIL), frame], []),
  )
  .subscribe((frames) => {
    drawField(canvas, frames);
    report(frames);
  });

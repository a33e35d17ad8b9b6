/** What is known of one moment. */
export interface Frame {
  readonly truth: number[];
  readonly reading: number[] | null;
  readonly mean: number[];
  readonly covariance: number[][];
}

export const [WIDTH, HEIGHT] = [800, 420];
export const SENSOR = [30, HEIGHT - 30];
const BLIND = { from: 520, to: 600 };

/** An ellipse of this many standard deviations holds 95% of a Gaussian in the plane. */
const RADIUS = Math.sqrt(-2 * Math.log(0.05));

export const isBlind = ([x]: number[]) => x >= BLIND.from && x <= BLIND.to;

/** The semi-axes and the tilt of the ellipse, from the eigenvalues of the position's covariance. */
function ellipseOf([[xx, xy], [, yy]]: number[][]): [number, number, number] {
  const [middle, half] = [(xx + yy) / 2, Math.hypot((xx - yy) / 2, xy)];
  return [RADIUS * Math.sqrt(middle + half), RADIUS * Math.sqrt(middle - half), Math.atan2(2 * xy, xx - yy) / 2];
}

/** Draws the recent frames, the older ones fainter, in the colours of the page's theme. */
export function drawField(canvas: HTMLCanvasElement, frames: readonly Frame[]): void {
  const style = getComputedStyle(canvas);
  const [ink, sensed, estimated] = ['truth', 'reading', 'estimate'].map((name) => style.getPropertyValue(`--${name}`));
  const scale = (canvas.clientWidth * devicePixelRatio) / WIDTH;
  [canvas.width, canvas.height] = [Math.round(WIDTH * scale), Math.round(HEIGHT * scale)];
  const pen = canvas.getContext('2d') as CanvasRenderingContext2D;
  pen.scale(scale, scale);
  const paint = (how: 'fill' | 'stroke', colour: string, opacity: number, trace: () => void) => {
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, globalAlpha: opacity });
    pen.beginPath();
    trace();
    pen[how]();
  };
  const disk =
    ([x, y]: number[], radius: number) =>
    () =>
      pen.arc(x, y, radius, 0, 2 * Math.PI);
  const path =
    (...points: number[][]) =>
    () =>
      points.forEach(([x, y]) => pen.lineTo(x, y));

  paint('fill', ink, 0.08, () => pen.rect(BLIND.from, 0, BLIND.to - BLIND.from, HEIGHT));
  Object.assign(pen, { globalAlpha: 0.7, font: `12px ${style.fontFamily}`, textAlign: 'center' });
  pen.fillText('no readings', (BLIND.from + BLIND.to) / 2, 22);

  pen.fillText('sensor', SENSOR[0], SENSOR[1] + 20);
  paint('fill', sensed, 1, () => pen.rect(SENSOR[0] - 5, SENSOR[1] - 5, 10, 10));

  frames.forEach(({ truth, reading, mean }, k) => {
    const [opacity, before] = [(k + 1) / frames.length, frames[Math.max(0, k - 1)]];
    if (reading) paint('fill', sensed, 0.85 * opacity, disk(reading, 2.5));
    pen.lineWidth = 1;
    paint('stroke', ink, 0.7 * opacity, path(before.truth, truth));
    pen.lineWidth = 2.5;
    paint('stroke', estimated, opacity, path(before.mean, mean));
  });

  const { truth, mean, covariance } = frames[frames.length - 1];
  const ellipse = () => pen.ellipse(mean[0], mean[1], ...ellipseOf(covariance), 0, 2 * Math.PI);
  pen.lineWidth = 1.5;
  paint('stroke', sensed, isBlind(truth) ? 0 : 0.15, path(SENSOR, truth));
  paint('fill', estimated, 0.16, ellipse);
  paint('stroke', estimated, 0.9, ellipse);
  paint('fill', estimated, 1, disk(mean, 4));
  paint('stroke', ink, 1, disk(truth, 4));
}

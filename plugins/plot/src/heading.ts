import * as Plot from '@observablehq/plot';
import { fitted, textWidth } from './svg.js';

/** An entry of a legend. */
export interface Key {
  readonly label: string;
  readonly colour: string;
  readonly shape: 'line' | 'area' | 'dot';
}

export const EDGE = 16;
export const AREA_OPACITY = 0.2;

const TITLE_SIZE = 16;
const TITLE_HEIGHT = 28;
const ROW_HEIGHT = 20;
const SWATCH = 22;
const GAP = 14;

function swatch({ colour, shape }: Key, at: Plot.DotOptions): Plot.Markish {
  if (shape === 'dot') return Plot.dot([0], { ...at, fill: colour, r: 2.5 });
  if (shape === 'area')
    return Plot.dot([0], { ...at, symbol: 'square', r: 7, fill: colour, fillOpacity: 1.5 * AREA_OPACITY });
  const dash: Plot.SymbolImplementation = {
    draw(path: CanvasPath) {
      path.moveTo(-7, 0);
      path.lineTo(7, 0);
    },
  };
  return Plot.dot([0], { ...at, symbol: dash, stroke: colour, strokeWidth: 2.5 });
}

/** The title and the legend. Plot's own are HTML, which an SVG file cannot hold. */
export class Heading {
  /** The room that it takes above the plot. */
  readonly height: number;
  private readonly placed: { key: Key; x: number; y: number }[] = [];

  constructor(
    private readonly title: string | undefined,
    keys: readonly Key[],
    private readonly width: number,
  ) {
    let [x, top] = [EDGE, EDGE / 2 + (title ? TITLE_HEIGHT : 0)];
    for (const key of keys) {
      const label = fitted(key.label, width - 2 * EDGE - SWATCH);
      const length = SWATCH + textWidth(label);
      if (x > EDGE && x + length > width - EDGE) [x, top] = [EDGE, top + ROW_HEIGHT];
      this.placed.push({ key: { ...key, label }, x, y: top + ROW_HEIGHT / 2 });
      x += length + GAP;
    }
    this.height = top + (keys.length > 0 ? ROW_HEIGHT : 0);
  }

  /** Marks are placed from the corner of the frame, so they need its margins. */
  marks(marginLeft: number, marginTop: number): Plot.Markish[] {
    const at = (x: number, y: number) => ({ frameAnchor: 'top-left', dx: x - marginLeft, dy: y - marginTop }) as const;
    const text = (content: string, options: Plot.TextOptions): Plot.Markish =>
      Plot.text([content], { lineAnchor: 'middle', ...options });
    const title = this.title && fitted(this.title, this.width - 2 * EDGE, TITLE_SIZE);
    return [
      title ? text(title, { ...at(EDGE, (EDGE + TITLE_HEIGHT) / 2), fontSize: TITLE_SIZE, fontWeight: 600 }) : null,
      ...this.placed.flatMap(({ key, x, y }) => [swatch(key, at(x + 7, y)), text(key.label, at(x + SWATCH, y))]),
    ];
  }
}

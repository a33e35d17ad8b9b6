import type { UnivariateDistribution } from 'marginalia';

const ROWS = 16;
const LABEL_WIDTH = 6;

/** One column for each posterior: its mean (●), its 95% band (░) and the reading (·), if any. */
export function terminalChart(
  posteriors: readonly UnivariateDistribution[],
  readings: readonly (number | null)[],
  firstYear: number,
): string {
  const bands = posteriors.map((posterior) => [posterior.quantile(0.025), posterior.quantile(0.975)]);
  const values = [...bands.flat(), ...readings.filter((reading) => reading !== null)];
  const [lowest, highest] = [Math.min(...values), Math.max(...values)];
  const step = (highest - lowest) / (ROWS - 1);
  const rowOf = (value: number) => Math.round((highest - value) / step);

  const lines = Array.from({ length: ROWS }, (_, row) => {
    const cells = posteriors.map((posterior, t) => {
      const reading = readings[t];
      if (row === rowOf(posterior.mean())) return '●';
      if (reading !== null && row === rowOf(reading)) return '·';
      return row >= rowOf(bands[t][1]) && row <= rowOf(bands[t][0]) ? '░' : ' ';
    });
    return `${(highest - row * step).toFixed(0).padStart(LABEL_WIDTH - 2)} ┤${cells.join('')}`.trimEnd();
  });
  const years = posteriors.flatMap((_, t) => (t % 20 === 0 ? [String(firstYear + t).padEnd(20)] : []));
  return [...lines, ' '.repeat(LABEL_WIDTH) + years.join('').trimEnd()].join('\n');
}

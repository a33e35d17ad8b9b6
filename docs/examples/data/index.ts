import { readFileSync } from 'node:fs';

/** The cells of one of the files in this folder, by column. */
export function readTextColumns(file: string): Record<string, string[]> {
  const [names, ...rows] = readFileSync(new URL(file, import.meta.url), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => row[column])]));
}

/** The same as numbers. An empty cell is NaN, which a model takes as a missing reading. */
export function readColumns(file: string): Record<string, number[]> {
  const columns = Object.entries(readTextColumns(file));
  return Object.fromEntries(columns.map(([name, cells]) => [name, cells.map((cell) => (cell ? Number(cell) : NaN))]));
}

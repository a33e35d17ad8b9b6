import { execFileSync } from 'node:child_process';
import type { Row } from './harness.js';

const ROUNDS = 7;

/** The seconds that a new process spends on the import itself, without Node's own start. */
function importTime(name: string): number {
  const program = `const start = performance.now(); await import('${name}'); console.log(performance.now() - start);`;
  return (
    Number(execFileSync(process.execPath, ['--input-type=module', '--eval', program], { encoding: 'utf8' })) / 1000
  );
}

/** Importing the built package should take at most 0.6 of the time of importing mathjs. */
export async function benchmarkImport(): Promise<Row[]> {
  const rounds = Array.from({ length: ROUNDS }, () => [importTime('marginalia'), importTime('mathjs')]);
  const [ours, theirs] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side])));
  return [{ workload: 'Import in a new process', peer: 'mathjs', ours, theirs }];
}

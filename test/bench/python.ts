import { spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { callsPerBatch, timeBatch } from './harness.js';

/** The sides take turns for this long, which outlasts most spells in which a shared machine is slow. */
const SECONDS_PER_RACE = 20;

/** One BLAS thread, with the kernels that OpenBLAS picks by itself. */
const env = {
  ...process.env,
  OPENBLAS_NUM_THREADS: '1',
  OMP_NUM_THREADS: '1',
  MKL_NUM_THREADS: '1',
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
};

export interface PythonPeer {
  /** A script of this folder, which follows turns.py. */
  script: string;
  /** What it needs. */
  module: string;
  input: unknown;
}

function findPython(module: string): string | undefined {
  const hasModule = (command: string) => spawnSync(command, ['-c', `import ${module}`], { env }).status === 0;
  const python = ['python3', '/usr/bin/python3'].find(hasModule);
  if (!python) console.warn(`Skipping ${module}, which is not installed for python3.`);
  return python;
}

/**
 * Checks the peer's answer, and then finds each side's shortest time per call. If no Python has the peer, says so and
 * returns nothing.
 */
export async function racePython<Answer>(
  { script, module, input }: PythonPeer,
  action: () => unknown,
  check: (answer: Answer) => void,
  seconds = SECONDS_PER_RACE,
): Promise<{ ours: number; theirs: number } | undefined> {
  const python = findPython(module);
  if (!python) return undefined;
  const peer = spawn(python, [join(import.meta.dirname, script)], { env, stdio: ['pipe', 'pipe', 'inherit'] });
  const replies = createInterface(peer.stdout)[Symbol.asyncIterator]();
  const ask = async (question: unknown) => {
    peer.stdin.write(`${JSON.stringify(question)}\n`);
    const { done, value } = await replies.next();
    if (done) throw new Error(`${script} stopped without an answer.`);
    return JSON.parse(value);
  };
  try {
    check(await ask(input));
    let [ours, theirs] = [Infinity, Infinity];
    for (const end = performance.now() + 1000 * seconds; performance.now() < end;) {
      // The second batch of each turn finds the processor's caches warm.
      for (let batch = 0; batch < 2; batch++) ours = Math.min(ours, timeBatch(action, callsPerBatch(ours)));
      for (let batch = 0; batch < 2; batch++) theirs = Math.min(theirs, await ask(callsPerBatch(theirs)));
    }
    return { ours, theirs };
  } finally {
    peer.stdin.end();
  }
}

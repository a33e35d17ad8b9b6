import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** One BLAS thread, with the kernels that OpenBLAS picks by itself. */
const env = {
  ...process.env,
  OPENBLAS_NUM_THREADS: '1',
  OMP_NUM_THREADS: '1',
  MKL_NUM_THREADS: '1',
  OPENBLAS_CORETYPE: undefined,
  OPENBLAS_L2_SIZE: undefined,
};

/**
 * Runs a script of this folder, which reads JSON and prints JSON.
 * If no Python has the module that it needs, says so and returns nothing.
 */
export function runPython<Result>(script: string, module: string, input: unknown): Result | undefined {
  const hasModule = (command: string) => spawnSync(command, ['-c', `import ${module}`], { env }).status === 0;
  const python = ['python3', '/usr/bin/python3'].find(hasModule);
  if (!python) {
    console.warn(`Skipping ${module}, which is not installed for python3.`);
    return undefined;
  }
  const path = fileURLToPath(new URL(script, import.meta.url));
  const options = { env, input: JSON.stringify(input), encoding: 'utf8', maxBuffer: Infinity } as const;
  return JSON.parse(execFileSync(python, [path], options));
}

// One measurement in a process of its own. It prints JSON, for run.ts.
// Usage: probe.ts suite NAME | probe.ts workload NAME SCALE [mixed]
import { shortestTime, timeBatch } from './harness.js';

const [kind, name, scale, company] = process.argv.slice(2);

async function runSuite() {
  const exported: Record<string, () => unknown> = await import(`./${name}.js`);
  const [, run] = Object.entries(exported).find(([key]) => key.startsWith('benchmark') || key === name) ?? [];
  return run?.();
}

async function measureWorkload() {
  const { workloads, useEveryFamily } = await import('./workloads.js');
  const run = await workloads[name](Number(scale));
  if (company === 'mixed') await useEveryFamily();
  const before = process.memoryUsage.rss();
  const cold = timeBatch(run);
  const peak = 1024 * process.resourceUsage().maxRSS;
  return { cold, peak, growth: peak - before, warm: shortestTime(run, Number(scale) > 1 ? 2 : 7) };
}

console.log(JSON.stringify(await (kind === 'suite' ? runSuite() : measureWorkload())));

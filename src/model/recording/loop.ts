import { Echo } from './echo.js';
import { isDue } from './pattern.js';
import type { Recorder } from './recorder.js';
import type { Signature } from './signature.js';

/** Trying more than this would take longer than recording. */
const MAX_ECHOES = 3;

/** A graph may pay for one echo with this many nodes, so one that repeats itself little loses little. */
const NODES_PER_ECHO = 128;

const MISSES_PER_PRUNING = 256;

/** The calls that end in one signature. */
class Site {
  echoes: Echo[] = [];
  /** The sites that came after this one: the latest, and the one before that. */
  next: Site | undefined = undefined;
  other: Site | undefined = undefined;
  misses = 0;

  repeat(recorder: Recorder, source: unknown, observed: unknown, flag: number): boolean {
    const { echoes } = this;
    for (let i = 0; i < echoes.length; i++) if (echoes[i].repeat(recorder, source, observed, flag)) return true;
    return false;
  }

  /** Drops the echoes that no call has repeated since the last time. */
  prune(): void {
    this.echoes = this.echoes.filter(({ isUsed }) => isUsed);
    for (const echo of this.echoes) echo.isUsed = false;
  }
}

/** Finds the calls that a long model makes over and over, and repeats them without checking their constants again. */
export class Loop {
  private readonly sites = new Map<Signature, Site>();
  private site = new Site();
  private echoCount = 0;

  constructor(private readonly recorder: Recorder) {}

  /** Adds a call's nodes if it is one that usually comes next, and returns whether it was. */
  repeat(source: unknown, observed: unknown, flag: number): boolean {
    const { recorder } = this;
    const { next, other } = this.site;
    if (next?.repeat(recorder, source, observed, flag)) this.site = next;
    else if (other?.repeat(recorder, source, observed, flag)) this.site = other;
    else return false;
    return true;
  }

  /** Notes a call that was recorded, from `firstNode` on. */
  learn(source: unknown, firstNode: number, node: number, flag: number): void {
    const { recorder, site: before } = this;
    const { graph } = recorder;
    const signature = graph.signature(node);
    let site = this.sites.get(signature);
    if (!site) this.sites.set(signature, (site = new Site()));
    this.site = site;
    if (before.next !== site) {
      before.other = before.next;
      before.next = site;
    }
    if (++site.misses % MISSES_PER_PRUNING === 0 && site.echoes.length > 0) site.prune();
    if (!isDue(site.misses) || node !== graph.count - 1 || this.echoCount * NODES_PER_ECHO > graph.count) return;
    this.echoCount++;
    const echo = Echo.of(recorder, source, firstNode, flag);
    if (echo && site.echoes.unshift(echo) > MAX_ECHOES) site.echoes.pop();
  }
}

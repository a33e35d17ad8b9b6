import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** A block of code in a page. */
export interface Block {
  /** The page and the line at which the code starts. */
  readonly place: string;
  readonly code: string;
}

export const filesIn = (folder: string, extension: string): string[] =>
  readdirSync(folder)
    .filter((name) => name.endsWith(extension))
    .map((name) => `${folder}/${name}`);

export function pages(): string[] {
  const readmes = readdirSync('plugins').map((plugin) => `plugins/${plugin}/README.md`);
  return ['README.md', ...filesIn('docs', '.md'), ...filesIn('docs/julia-names', '.md'), ...readmes.filter(existsSync)];
}

/** The blocks marked `ts`, which are whole programs. Those marked `ts fragment` are not. */
export function programsIn(page: string): Block[] {
  const text = readFileSync(page, 'utf8');
  return [...text.matchAll(/^ *```(?:ts|typescript) *\r?\n(.*?)^ *```/gms)].map(({ 1: code, index }) => ({
    place: `${page}:${text.slice(0, index).split('\n').length + 1}`,
    code,
  }));
}

/**
 * The values that a program says it prints, and does not. It says so by a comment after `console.log(...)` that is
 * one number or boolean. A number must be right to the digits shown.
 */
export function unmetClaims(code: string, output: string): string[] {
  const claims = [...code.matchAll(/console\.log\(.*\); \/\/ (true|false|-?\d+(?:\.\d+)?)…?\r?$/gm)];
  const printed = output.match(/true|false|-?\d+(?:\.\d+)?(?:e[-+]?\d+)?/g) ?? [];
  const isMet = ([comment, claim]: RegExpMatchArray): boolean => {
    const unit = 10 ** -(claim.split('.')[1]?.length ?? 0);
    const tolerance = comment.includes('…') ? unit : unit / 2;
    return printed.some((value) => value === claim || Math.abs(Number(value) - Number(claim)) <= tolerance);
  };
  return claims.filter((claim) => !isMet(claim)).map(([comment]) => comment);
}

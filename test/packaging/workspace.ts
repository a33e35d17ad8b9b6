import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export interface Package {
  readonly name: string;
  readonly folder: string;
  /** The files of each entry point, by subpath. */
  readonly exports: Record<string, string | { types: string }>;
}

/** The root, and then each plugin that is a package of its own. They must have been built. */
export function builtPackages(): Package[] {
  const folders = ['.', ...readdirSync('plugins').map((plugin) => join('plugins', plugin))];
  return folders
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map((folder) => {
      if (!existsSync(join(folder, 'dist'))) throw new Error(`${folder}/dist is missing. Run npm run build first.`);
      return { ...JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')), folder };
    });
}

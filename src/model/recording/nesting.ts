import { Factor } from '../factor.js';
import { Selection } from '../selection.js';

/** Descriptions nested more deeply than this are added by a loop, since a long sum would overflow the stack. */
export const MAX_RECURSION = 200;

function directChildren(factor: Factor): Factor[] {
  const children: Factor[] = [];
  const seen = new Set<unknown>();
  const values: unknown[] = Object.values(factor.parameters ?? {});
  while (values.length > 0) {
    const value = values.pop();
    if (value instanceof Factor) children.push(value);
    else if (value instanceof Selection) values.push(value.by, value.options);
    else if (Array.isArray(value) && !seen.has(value)) {
      seen.add(value);
      for (const entry of value) if (typeof entry === 'object') values.push(entry);
    }
  }
  return children.reverse();
}

/** Visits each use of a description inside `root`, innermost first. */
export function forEachNested(root: Factor, visit: (factor: Factor) => void): void {
  const path = [{ factor: root, children: directChildren(root), next: 0 }];
  for (;;) {
    const level = path[path.length - 1];
    if (level.next < level.children.length) {
      const factor = level.children[level.next++];
      path.push({ factor, children: directChildren(factor), next: 0 });
    } else if (path.length > 1) {
      path.pop();
      visit(level.factor);
    } else return;
  }
}

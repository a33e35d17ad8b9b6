import type { Registry } from '../../registry/index.js';
import type { Opening } from './opening.js';

/** More alternatives than this at one place would take longer to try than to record. */
const MAX_ALTERNATIVES = 16;

/** What one model may have remembered, in statements. */
const CAPACITY = 4096;

/** An ending keeps a plan. */
export const ENDING_COST = 32;

const byModel = (): WeakMap<object, Repertoire> => new WeakMap();

/** The structures that the steps of one model have had: a tree of places, whose roots are the openings. */
export class Repertoire {
  openings: Opening[] = [];
  private load = 0;

  /** What is installed decides the plans, and also how variables are joined and split. */
  static of(model: object, registry: Registry): Repertoire {
    const repertoires = registry.memo(byModel);
    let repertoire = repertoires.get(model);
    if (!repertoire) repertoires.set(model, (repertoire = new Repertoire()));
    return repertoire;
  }

  /** Adds an alternative to a list of the tree, if there is room. A tree that is full starts afresh. */
  admit<Item>(alternatives: Item[], make: () => Item, cost = 1): Item | undefined {
    if (alternatives.length === MAX_ALTERNATIVES) return undefined;
    if ((this.load += cost) > CAPACITY) {
      this.openings = [];
      this.load = 0;
      return undefined;
    }
    const item = make();
    alternatives.push(item);
    return item;
  }
}

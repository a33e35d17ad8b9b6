import { OUT, Source, type Signature } from '../../model/recording/signature.js';
import type { Layout } from '../../model/storage/layout.js';

/**
 * What one port can give to rules. The variables at `joint` ports exchange sum-product messages. One at a `cut` port
 * is taken as independent of the others, and gives its marginal.
 */
export interface Offer {
  readonly name: string;
  readonly label: string;
  readonly position: number;
  readonly layout: Layout;
  readonly status: 'constant' | 'cut' | 'joint';
}

export const isLatent = (offer: Offer): boolean => offer.status !== 'constant';
export const isOut = (offer: Offer): boolean => offer.name === OUT;

/** The ports of a signature without selections, with every latent one cut. */
export function offersOf(signature: Signature): Offer[] {
  return signature.ports.map(({ name, label, layout, source }, position) => ({
    name,
    label,
    position,
    layout,
    status: source === Source.Constant ? 'constant' : 'cut',
  }));
}

export function joining(offers: readonly Offer[], group: readonly Offer[]): Offer[] {
  return offers.map((offer) => (group.includes(offer) ? { ...offer, status: 'joint' } : offer));
}

/** Every subset of the items, grouped by size, the largest first. */
export function subsetsBySize<Item>(items: readonly Item[]): Item[][][] {
  const subsets = items.reduce<Item[][]>((found, item) => [...found, ...found.map((set) => [...set, item])], [[]]);
  return Array.from({ length: items.length + 1 }, (_, left) =>
    subsets.filter((set) => set.length === items.length - left),
  );
}

import type { Signature } from '../../model/recording/signature.js';
import type { Registry } from '../../registry/index.js';
import { barrenScheme, completionStep, informedScheme } from './continuous.js';
import { offersOf } from './offer.js';
import { RuleBook } from './rule-book.js';
import type { Scheme } from './scheme.js';
import type { Step } from './step.js';
import { hasFinitePorts, tableScheme } from './table.js';

/** Where a factor stands in its graph, as far as that decides its scheme. */
export const Standing = {
  /** Something observed depends on it, or it is observed itself. */
  Informed: 0,
  /** Informed, and the user asked for one of its variables to be independent. */
  Factorised: 1,
  /** Nothing observed depends on it. */
  Barren: 2,
  /** Barren, and nothing uses its variable. */
  Leaf: 3,
} as const;

const STANDINGS = 4;

/** The schemes of one registry, each worked out when first met. */
export class Catalogue {
  private readonly schemes: (Scheme | undefined)[] = [];
  private readonly completions = new Map<Signature, Step | undefined>();

  private constructor(private readonly registry: Registry) {}

  private static readonly create = (registry: Registry): Catalogue => new Catalogue(registry);

  static of(registry: Registry): Catalogue {
    return registry.memo(Catalogue.create);
  }

  scheme(signature: Signature, standing: number): Scheme {
    const key = signature.id * STANDINGS + standing;
    return (key < this.schemes.length ? this.schemes[key] : undefined) ?? this.choose(signature, standing, key);
  }

  /** The step that predicts what an observed value leaves open, such as the missing entries of a vector. */
  completion(signature: Signature): Step | undefined {
    if (!this.completions.has(signature)) {
      const book = new RuleBook(this.registry, signature, true);
      this.completions.set(
        signature,
        hasFinitePorts(signature) ? undefined : completionStep(book, offersOf(signature)),
      );
    }
    return this.completions.get(signature);
  }

  private choose(signature: Signature, standing: number, key: number): Scheme {
    const isBarren = standing >= Standing.Barren;
    const book = new RuleBook(this.registry, signature, isBarren);
    let scheme: Scheme;
    if (hasFinitePorts(signature))
      scheme = tableScheme(book, standing === Standing.Leaf, standing === Standing.Factorised);
    else if (isBarren) scheme = barrenScheme(book, standing === Standing.Leaf);
    else scheme = informedScheme(book, standing === Standing.Factorised);
    // Filling the gap keeps the array dense, and so quick to read.
    while (this.schemes.length <= key) this.schemes.push(undefined);
    return (this.schemes[key] = scheme);
  }
}

/** Where the asymptotic series, whose smallest term is near e⁻²ᵏ, takes over from the power series. */
const LARGE = 25;
const MOST_STEPS = 100;

/** What the von Mises distribution needs of the modified Bessel functions I₀ and I₁ at a concentration κ. */
export interface Bessel {
  /** log(I₀(κ) e⁻ᵏ), which stays in range when I₀ overflows. */
  readonly logScaled: number;
  /** I₁(κ) / I₀(κ): the mean resultant length. */
  readonly length: number;
  /** One minus that, with its own digits. */
  readonly shortfall: number;
}

/** Iₙ(κ) = Σ (κ/2)²ʲ⁺ⁿ / (j! (j + n)!) */
function nearZero(kappa: number): Bessel {
  let [zeroth, first] = [0, 0];
  for (let j = 0, term = 1; term > Number.EPSILON * zeroth * 0.1; j++) {
    zeroth += term;
    first += (term * kappa) / (2 * j + 2);
    term *= (kappa / (2 * j + 2)) ** 2;
  }
  return { logScaled: Math.log(zeroth) - kappa, length: first / zeroth, shortfall: 1 - first / zeroth };
}

/** Iₙ(κ) e⁻ᵏ √(2πκ) ~ Σ Π ((2j − 1)² − 4n²) / (8jκ). The terms of I₁ are negative, so I₀ − I₁ loses nothing. */
function farOut(kappa: number): Bessel {
  let [zeroth, difference, zerothTerm, firstTerm] = [1, 0, 1, 1];
  for (let j = 1; j < 2 * LARGE && zerothTerm > Number.EPSILON * difference * 0.1; j++) {
    zerothTerm *= (2 * j - 1) ** 2 / (8 * j) / kappa;
    firstTerm *= ((2 * j - 1) ** 2 - 4) / (8 * j) / kappa;
    zeroth += zerothTerm;
    difference += zerothTerm - firstTerm;
  }
  const logScaled = Math.log(zeroth) - (Math.log(2 * Math.PI) + Math.log(kappa)) / 2;
  return { logScaled, length: 1 - difference / zeroth, shortfall: difference / zeroth };
}

export const bessel = (kappa: number): Bessel => (kappa < LARGE ? nearZero(kappa) : farOut(kappa));

/** The concentration whose mean resultant length, and its shortfall from one, are those given. */
export function concentrationOf(length: number, shortfall: number): number {
  // The odds length / shortfall grow from κ/2 to 2κ, so rescaling κ by their error is a contraction.
  const odds = length / shortfall;
  let kappa = odds;
  for (let step = 0; step < MOST_STEPS && kappa > 0; step++) {
    const found = bessel(kappa);
    const ratio = (odds * found.shortfall) / found.length;
    if (!Number.isFinite(ratio) || Math.abs(ratio - 1) < 1e-14) break;
    kappa *= ratio ** 0.8;
  }
  return kappa;
}

import { ComplexNumbers } from './complex.js';
import { EuclideanSpace } from './cubes.js';
import { Integers, NaturalNumbers, Rationals, RealNumbers } from './numbers.js';

/**
 * The natural numbers, from 0.
 * @group Domains
 */
export const ℕ: NaturalNumbers = /* @__PURE__ */ new NaturalNumbers();

/**
 * The integers.
 * @group Domains
 */
export const ℤ: Integers = /* @__PURE__ */ new Integers();

/**
 * The rational numbers.
 * @group Domains
 */
export const ℚ: Rationals = /* @__PURE__ */ new Rationals();

/**
 * The real numbers.
 * @group Domains
 */
export const ℝ: RealNumbers = /* @__PURE__ */ new RealNumbers();

/**
 * The complex numbers.
 * @group Domains
 */
export const ℂ: ComplexNumbers = /* @__PURE__ */ new ComplexNumbers();

/**
 * The real vectors of length 1.
 * @group Domains
 */
export const ℝ1: EuclideanSpace = /* @__PURE__ */ new EuclideanSpace(1);

/**
 * The real vectors of length 2.
 * @group Domains
 */
export const ℝ2: EuclideanSpace = /* @__PURE__ */ new EuclideanSpace(2);

/**
 * The real vectors of length 3.
 * @group Domains
 */
export const ℝ3: EuclideanSpace = /* @__PURE__ */ new EuclideanSpace(3);

/**
 * The real vectors of length 4.
 * @group Domains
 */
export const ℝ4: EuclideanSpace = /* @__PURE__ */ new EuclideanSpace(4);

import { definePlugin } from '../registry/index.js';
import { Ball, Sphere } from './ball.js';
import { IntersectDomain, SetdiffDomain, UnionDomain } from './combined.js';
import { ComplexDomain } from './complex.js';
import { EmptySpace, FullSpace } from './domain.js';
import { FiniteDomain, Point } from './finite.js';
import { IndicatorFunction } from './indicator.js';
import { Interval } from './interval.js';
import { LevelSet, SublevelSet, SuperlevelSet } from './level-sets.js';
import { MappedDomain, ParametricDomain } from './mapped.js';
import { Integers, NaturalNumbers, Rationals, TypeDomain } from './numbers.js';
import { PositiveDefiniteMatrices } from './positive-definite.js';
import { ProductDomain, Rectangle, TupleProductDomain } from './product.js';
import { registerDomain } from './registration.js';
import { intervalRules } from './rules/intervals.js';
import { lazyRules } from './rules/lazy.js';
import { productRules } from './rules/products.js';
import { shapeRules } from './rules/shapes.js';
import { ProbabilitySimplex, UnitSimplex } from './simplex.js';

// A class that only fixes its parent's parameters, such as UnitInterval, is registered through that parent.
const types = Object.entries({
  ...{ EmptySpace, FullSpace, TypeDomain, FiniteDomain, Point, Interval, Integers, NaturalNumbers, Rationals },
  ...{ Ball, Sphere, UnitSimplex, ProbabilitySimplex, PositiveDefiniteMatrices, ComplexDomain },
  ...{ LevelSet, SublevelSet, SuperlevelSet, IndicatorFunction, ProductDomain, TupleProductDomain, Rectangle },
  ...{ UnionDomain, IntersectDomain, SetdiffDomain, ParametricDomain, MappedDomain },
}).map(([name, type]) => {
  registerDomain(name)(type);
  return type;
});

export const domainsPlugin = definePlugin({
  name: 'marginalia/domains',
  provides: [...types, ...intervalRules, ...productRules, ...shapeRules, ...lazyRules],
});

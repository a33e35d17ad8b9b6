export { checkNumber, checkProbability, toProbabilities } from './checks.js';
export type { Variate, VariateLike } from './coordinates.js';
export { Density, type LogPdfEvaluator, type VariateForm } from './density.js';
export { DiscreteDistribution, FiniteDistribution } from './discrete.js';
export { Distribution, type Sampler } from './distribution.js';
export { GenericDistribution } from './generic/generic-distribution.js';
export { PointMass } from './generic/point-mass.js';
export type { DistributionJson, DistributionParameters } from './json.js';
export { MatrixDistribution, MultivariateDistribution } from './multivariate.js';
export { integrate, type IntegrationOptions } from './numerics/integrate.js';
export { createRng, sampleLogGamma, sampleNormal, sampleUniform, type Rng } from './numerics/random.js';
export { prod, TerminalProdArgument, type DistributionOf } from './products/prod.js';
export { LazyProduct, LinearizedProductOf, ProductOf } from './products/product-of.js';
export { checkSameSize, prodLogScale, ProdRule, prodRule, prodRules, refuseDisjoint } from './products/rule.js';
export {
  ClosedProd,
  defaultProdRule,
  GenericProd,
  PreserveTypeLeftProd,
  PreserveTypeProd,
  PreserveTypeRightProd,
  ProdStrategy,
  type ConvertibleClass,
} from './products/strategies.js';
export { distributionTypes, registerDistribution } from './registration.js';
export {
  digamma,
  digammaMinusLog,
  logBeta,
  logGamma,
  logMvBeta,
  logMvGamma,
  logPoissonMass,
  mvDigamma,
  trigamma,
} from './special/gamma.js';
export { incompleteBeta, incompleteGamma, type Tails } from './special/incomplete.js';
export { clampLog, logSumExp } from './special/logarithms.js';
export { erfcx, normalCdf, normalLogCdf, normalQuantile } from './special/normal.js';
export { UnivariateDistribution } from './univariate.js';

/**
 * Discrete Bayesian networks, from BIF files or plain objects.
 * @module marginalia-bayes-net
 */
export { BayesNet, type Explanation, type QueryResult } from './bayes-net.js';
export { BifError } from './bif/error.js';
export { readBif, type ReadBifOptions } from './bif/read.js';
export { writeBif } from './bif/write.js';
export type { NetworkDefinition, ProbabilityTable, VariableDefinition } from './definition.js';
export type { Evidence, Finding } from './evidence.js';
export { networkLimits } from './limits.js';

export { toMatrix, toVector, type MathjsMatrix, type MatrixLike, type VectorLike } from './arrays.js';
export type { CholeskyOptions } from './cholesky-options.js';
export { cholInv, cholInvLogDet, cholLogDet, cholSolve, cholSqrt, fastCholesky } from './cholesky.js';
export { prepareCovariance, toCovariance } from './covariance.js';
export type { CholeskyFactorization } from './factorization.js';

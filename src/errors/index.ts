export * from './checks.js';
export * from './describe-value.js';
export * from './errors.js';

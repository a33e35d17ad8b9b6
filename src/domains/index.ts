export { Domain, FullSpace } from './domain.js';
export * from './first.js';
export type { ComplexNumber } from './members.js';

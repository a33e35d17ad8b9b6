export { backendConformance } from './backend.js';
export { ConformanceError, type ConformanceCase } from './conformance.js';

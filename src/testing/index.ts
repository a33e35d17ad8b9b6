export { ConformanceError, type ConformanceCase } from './conformance.js';

export { Signal, type DependencyOptions } from './signal.js';
export { SignalGraph } from './signal-graph.js';

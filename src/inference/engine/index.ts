export { InferenceEngine } from './inference-engine.js';
export { InferenceSignal, type Computation, type InferenceTargets, type TraceEntry } from './inference-signal.js';
export { InferenceSignalTypes } from './metadata.js';
export type {
  JointMarginalMetadata,
  MarginalMetadata,
  MessageMetadata,
  ProductMetadata,
  SignalMetadata,
} from './metadata.js';
export { isBackendSupported, type InferenceEngineOptions } from './options.js';
export { InferenceRequest } from './request.js';

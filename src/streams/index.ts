export { Actor, LambdaActor, LoggingActor, StoringActor, type ActorHandlers, type LoggingOptions } from './actors.js';
export { createFilter, Filter, type FilterResult } from './filter.js';
export { inferOnline } from './infer-online.js';
export {
  OnlineModel,
  onlineModel,
  type NextState,
  type OnlineState,
  type PreviousState,
  type StateEntry,
} from './online-model.js';
export { unroll, type Unrolled } from './unroll.js';

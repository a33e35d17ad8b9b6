export { Actor, LambdaActor, LoggingActor, StoringActor, type ActorHandlers, type LoggingOptions } from './actors.js';

import type { SignalMetadata } from './metadata.js';

/** What a wiring answers for a marginal or a message that it has no signal for. */
export const NO_SIGNAL = -1;

/** Says which row of the signal table is which marginal or message. Its maker has added the rows and dependencies. */
export interface Wiring {
  marginal(variableId: number): number;
  messageToVariable(connectionId: number): number;
  messageToFactor(connectionId: number): number;
  metadata(row: number): SignalMetadata;
}

import {
  ImpossibleEvidenceError,
  infer,
  LimitExceededError,
  mostProbable,
  NotComputableError,
  type SolverOptions,
} from 'marginalia';
import { refuseValue } from 'marginalia/core';
import { checkDefinition, type NetworkDefinition, type VariableDefinition } from './definition.js';
import { EvidenceReader, type Evidence, type Findings } from './evidence.js';
import { NetworkModels, type NetworkModel } from './models.js';
import { quoteList, RecordMaker } from './names.js';

/**
 * What {@link BayesNet.query} found.
 * @group Bayesian networks
 */
export interface QueryResult {
  /** The probability of each state of each variable, by their names. */
  readonly posteriors: Record<string, Record<string, number>>;
  /** The log probability of the evidence. Soft evidence counts with its likelihoods as they were given. */
  readonly logEvidence: number;
  /** Whether the answer is exact. If not, the network was past `clusterBudget` and got loopy belief propagation. */
  readonly exact: boolean;
  /** Whether loopy belief propagation settled. An exact answer always has. */
  readonly converged: boolean;
}

/**
 * What {@link BayesNet.mostProbable} found.
 * @group Bayesian networks
 */
export interface Explanation {
  /** The state of each variable. */
  readonly states: Record<string, string>;
  /** The log probability of all these states together, given the evidence. */
  readonly logProbability: number;
  /** The log probability of the evidence. */
  readonly logEvidence: number;
}

/** Checks what the first attempt overrides. The engine checks the rest. */
function checkOptions(options: SolverOptions): void {
  if (typeof options !== 'object' || options === null) refuseValue('The options', 'an object', options);
  const { requireExact = false } = options;
  if (typeof requireExact !== 'boolean') refuseValue('The option requireExact', 'true or false', requireExact);
}

function frozenCopy<Value>(value: Value): Value {
  if (typeof value !== 'object' || value === null) return value;
  const copy = Array.isArray(value)
    ? value.map(frozenCopy)
    : Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, frozenCopy(entry)]));
  return Object.freeze(copy) as Value;
}

/**
 * A Bayesian network of discrete variables. It never changes. {@link readBif} makes one from a file.
 *
 * @example
 * ```ts
 * const network = new BayesNet({
 *   variables: [
 *     { name: 'rain', states: ['yes', 'no'], table: [0.2, 0.8] },
 *     { name: 'grass', states: ['wet', 'dry'], parents: ['rain'], table: [[0.9, 0.1], [0.15, 0.85]] },
 *   ],
 * });
 * network.query({ grass: 'wet' }).posteriors.rain.yes; // 0.6
 * ```
 * @group Bayesian networks
 */
export class BayesNet implements NetworkDefinition {
  /** What its definition or file calls it. */
  readonly name: string;
  /** The variables in the order given, with their rows rescaled to sum to 1. */
  readonly variables: readonly Required<VariableDefinition>[];
  /** Free text that BIF files carry along. */
  readonly properties: readonly string[];

  // Truly private, so that a spread or JSON.stringify gives a definition.
  readonly #models: NetworkModels;
  readonly #evidence: EvidenceReader;
  readonly #byVariable: RecordMaker;
  readonly #byState: readonly RecordMaker[];

  /** Checks and copies the definition. */
  constructor(definition: NetworkDefinition) {
    const { name, variables, properties } = checkDefinition(definition);
    // Frozen arrays are slow to read, so the models have their own.
    this.#models = new NetworkModels(variables);
    this.#evidence = new EvidenceReader(variables);
    this.#byVariable = new RecordMaker(variables.map(({ name }) => name));
    this.#byState = variables.map(({ states }) => new RecordMaker(states));
    this.name = name;
    this.variables = frozenCopy(variables);
    this.properties = frozenCopy(properties);
  }

  /**
   * The posterior of every variable, given the evidence.
   *
   * @example
   * ```ts
   * const { posteriors, logEvidence } = network.query({ xray: 'yes', smoke: { yes: 0.9, no: 0.3 } });
   * ```
   */
  query(evidence: Evidence = {}, options: SolverOptions = {}): QueryResult {
    const { posteriors, logEvidence, exact, converged } = this.#solve(evidence, options, infer);
    const named = posteriors.map((posterior, i) => this.#byState[i].make(posterior.probabilities()));
    return { posteriors: this.#byVariable.make(named), logEvidence, exact, converged };
  }

  /**
   * The most probable explanation: the states of all variables that together are likeliest, given the evidence. It is
   * always exact, so a network past `clusterBudget` gets a `LimitExceededError`.
   *
   * @example
   * ```ts
   * network.mostProbable({ xray: 'yes' }).states.lung;
   * ```
   */
  mostProbable(evidence: Evidence = {}, options: SolverOptions = {}): Explanation {
    const { assignment, logProbability, logEvidence } = this.#solve(evidence, options, mostProbable);
    const states = this.#byVariable.make(assignment.map((state, i) => this.variables[i].states[state]));
    return { states, logProbability, logEvidence };
  }

  #solve<Result>(
    evidence: Evidence,
    options: SolverOptions,
    run: (model: NetworkModel, findings: Findings, options: SolverOptions) => Result,
  ): Result {
    const findings = this.#evidence.read(evidence);
    checkOptions(options);
    try {
      try {
        return run(this.#models.weighted, findings, { ...options, requireExact: true });
      } catch (error) {
        if (!(error instanceof NotComputableError || error instanceof LimitExceededError)) throw error;
      }
      // The whole network is past the budget, but what the evidence leaves of it may not be.
      return run(this.#models.observed, findings, options);
    } catch (error) {
      if (!(error instanceof ImpossibleEvidenceError)) throw error;
      const names = quoteList(this.variables.flatMap(({ name }, i) => (findings[i] === undefined ? [] : [name])));
      throw new ImpossibleEvidenceError(`The evidence on ${names} has probability 0.`, { cause: error });
    }
  }
}

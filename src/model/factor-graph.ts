import { checkParameterNames, describeValue, UnsupportedBackendError } from '../errors/index.js';
import { chooseRegistry } from '../registry/current.js';
import { currentRegistry, type Registry } from '../registry/index.js';
import { backendTypes, ModelBackend } from './backend.js';
import { checkModel, type Model } from './model.js';
import { Recording } from './recording/recording.js';
import { Source } from './recording/signature.js';
import type { VariableKind } from './storage/layout.js';

/**
 * What a model's factor graph keeps with each variable.
 * @group Backends
 */
export interface ModelVariableData {
  /** Its given name, else its path in what the model returned, else nothing. */
  readonly label: string;
  /** What it holds. */
  readonly kind: VariableKind;
  /** Whether it has a value. */
  readonly isObserved: boolean;
}

/**
 * What a model's factor graph keeps with each factor.
 * @group Backends
 */
export interface ModelFactorData {
  /** The name under which its class is registered, such as `normal`. */
  readonly name: string;
}

/**
 * A backend that holds a model's factor graph.
 * @group Backends
 */
export type FactorGraph = ModelBackend<ModelVariableData, ModelFactorData>;

/** The backend given, or a new one of the class registered under a name, or of the first class installed. */
export function chooseBackend(given: unknown): FactorGraph {
  if (given instanceof ModelBackend) return given as FactorGraph;
  const installed = currentRegistry().types(backendTypes);
  const type = installed.find(({ name }) => name === (given ?? name))?.target;
  if (type) return new (type as unknown as new () => FactorGraph)();
  const names = installed.map(({ name }) => JSON.stringify(name)).join(', ') || 'none';
  throw new UnsupportedBackendError(
    `The backend must be a ModelBackend or the name of an installed one (${names}), but is ${describeValue(given)}.`,
  );
}

/** Adds a recorded model's variables, factors and connections to a backend. */
export function fillBackend(recording: Recording, backend: FactorGraph): FactorGraph {
  const { graph } = recording;
  const variableIds = new Int32Array(graph.count);
  for (let node = 0; node < graph.count; node++) {
    const { family, isObserved, factorName, ports } = graph.signature(node);
    const factorId = backend.addFactor({ name: factorName });
    if (family) {
      const label = graph.names?.get(node) ?? recording.pathOf(node) ?? '';
      variableIds[node] = backend.addVariable({ label, kind: family.kind, isObserved });
    }
    let selectors = 0;
    ports.forEach((port, position) => {
      const operand = graph.operands[graph.firstEdge[node] + position];
      const connect = (variable: number, index = 0): number =>
        backend.connect(variableIds[variable], factorId, port.name, index);
      if (port.family) connect(node);
      else if (port.source === Source.Variable) connect(operand);
      else if (port.source === Source.Selector) connect(operand, selectors++);
      else if (port.source === Source.LatentOptions)
        graph.optionLists[operand].forEach((option, i) => option >= 0 && connect(option, i));
    });
  }
  return backend;
}

/**
 * The options of {@link factorGraph}.
 * @group Backends
 */
export interface FactorGraphOptions {
  /** An empty backend to fill, or the name of a registered class of backend. */
  readonly backend?: ModelBackend | string;
  /** Where families and backends come from. The default is the current registry. */
  readonly registry?: Registry;
}

/**
 * The factor graph of a model, to draw, to inspect, or to give to an {@link InferenceEngine}. It needs no rules.
 * Constants are no part of it, and an observed variable that is used as a parameter counts there as a constant.
 * @group Backends
 */
export function factorGraph<Data>(
  model: Model<Data, unknown>,
  ...rest: undefined extends Data
    ? [data?: Data, options?: FactorGraphOptions]
    : [data: Data, options?: FactorGraphOptions]
): FactorGraph {
  const [data, options = {}] = rest;
  checkModel(model, 'factorGraph');
  checkParameterNames(options, ['backend', 'registry'], 'factorGraph');
  const registry = chooseRegistry(options.registry);
  const recording = new Recording();
  try {
    return registry.run(() => {
      const backend = chooseBackend(options.backend);
      recording.want(model.build(recording.builder, data as Data));
      return fillBackend(recording, backend);
    });
  } finally {
    recording.release();
  }
}

import { ModelBackend, refuseValue } from 'marginalia/core';

/** A variable or a factor, as it is drawn. */
export interface GraphNode {
  readonly id: string;
  readonly label: string;
  readonly role: 'latent' | 'observed' | 'factor';
}

/** A connection, which points from an input to its factor and from a factor to its own variable. */
export interface GraphEdge {
  readonly from: string;
  readonly to: string;
  /** The port of an input. */
  readonly label: string;
}

/** The text in the data of a node: the data itself, or its field of the given name. */
function labelIn(data: unknown, field: string, fallback: string): string {
  const label: unknown = typeof data === 'object' && data !== null ? Reflect.get(data, field) : data;
  return typeof label === 'string' || typeof label === 'number' ? String(label) : fallback;
}

export function checkGraph(graph: ModelBackend, owner: string): void {
  if (!(graph instanceof ModelBackend)) {
    refuseValue(`The first argument of ${owner}`, 'a ModelBackend, such as factorGraph(model, data) gives', graph);
  }
}

export function readGraph(graph: ModelBackend): { nodes: GraphNode[]; edges: GraphEdge[] } {
  const variables = graph.variableIds().map((id): GraphNode => {
    const data = graph.variableData(id);
    const role = Object(data).isObserved === true ? 'observed' : 'latent';
    return { id: `v${id}`, label: labelIn(data, 'label', `v${id}`), role };
  });
  const factors = graph
    .factorIds()
    .map((id): GraphNode => ({ id: `f${id}`, label: labelIn(graph.factorData(id), 'name', `f${id}`), role: 'factor' }));
  const edges = Array.from({ length: graph.connectionCount }, (_, id): GraphEdge => {
    const { variableId, factorId, label } = graph.connectionById(id);
    const [variable, factor] = [`v${variableId}`, `f${factorId}`];
    return label === 'out' ? { from: factor, to: variable, label: '' } : { from: variable, to: factor, label };
  });
  return { nodes: [...variables, ...factors], edges };
}

export const NODE_COLOURS = {
  latent: { fill: '#ffffff', stroke: '#2563c9', text: '#1f2933' },
  observed: { fill: '#d3e0f4', stroke: '#2563c9', text: '#1f2933' },
  factor: { fill: '#323f4b', stroke: '#323f4b', text: '#ffffff' },
};

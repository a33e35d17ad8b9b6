import { Role } from '../schemes/scheme.js';
import { Status, type Structure } from './structure.js';

/** No core factor has edge 0, since the first node of a graph has no latent input. */
export const NO_EDGE = 0;

/** For each variable, the edges by which core factors use it, in order. Making this marks the core and passive nodes. */
export class Links {
  readonly firstUse: Int32Array;
  readonly nextUse: Int32Array;
  /** The node of each core edge. */
  readonly owner: Int32Array;

  /** Whether every core factor defines its variable from just one other. */
  isDirected = true;

  constructor({ graph, status, schemes }: Structure) {
    const { operands, firstEdge } = graph;
    const firstUse = (this.firstUse = graph.columns.ints(graph.count));
    const nextUse = (this.nextUse = graph.columns.ints(graph.edgeCount));
    const owner = (this.owner = graph.columns.ints(graph.edgeCount));
    for (let node = graph.count - 1; node >= 0; node--) {
      const own = status[node];
      if (!(own & (Status.Informed | Status.Promoted)) || own & Status.Pure) continue;
      const scheme = schemes[node];
      if (scheme.role !== Role.Joint && scheme.role !== Role.Site) continue;
      if (scheme.isPushforward && !(own & Status.FeedsCore)) {
        status[node] |= Status.Passive;
        continue;
      }
      status[node] |= Status.Core;
      const { jointInputs } = scheme;
      if (!scheme.forward || jointInputs.length > 1) this.isDirected = false;
      if (scheme.family) owner[firstEdge[node] + scheme.out] = node;
      for (let i = jointInputs.length - 1; i >= 0; i--) {
        const edge = firstEdge[node] + jointInputs[i];
        const variable = operands[edge];
        status[variable] |= Status.FeedsCore;
        owner[edge] = node;
        nextUse[edge] = firstUse[variable];
        firstUse[variable] = edge;
      }
    }
  }
}

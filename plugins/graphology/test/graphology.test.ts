import { expect } from 'chai';
import { backendTypes, createRegistry } from 'marginalia';
import { backendConformance } from 'marginalia/testing';
import { GraphologyBackend, graphologyPlugin } from 'marginalia-graphology';
import { describeEngine } from '../../../test/engine/engine-suite.js';

describe('GraphologyBackend', () => {
  for (const { name, run } of backendConformance(() => new GraphologyBackend())) it(name, run);

  describeEngine(() => new GraphologyBackend());

  it('is registered by its plugin', () => {
    expect(createRegistry([graphologyPlugin]).findType(backendTypes, 'graphology')).to.equal(GraphologyBackend);
  });

  it('shows the model as a graphology graph, which may take further attributes', () => {
    const backend = new GraphologyBackend();
    const [x, sum] = [backend.addVariable('x'), backend.addFactor('sum')];
    backend.connect(x, sum, 'term', 0);
    backend.connect(x, sum, 'term', 1);
    expect(backend.graph.edges('variable:0', 'factor:0')).to.have.members(['0', '1']);
    expect(backend.graph.getNodeAttributes('factor:0')).to.eql({ kind: 'factor', id: 0, data: 'sum' });
    Object.assign(backend.graph.getEdgeAttributes('1'), { colour: 'red' });
    expect(backend.connectionById(1)).to.eql({ id: 1, variableId: x, factorId: sum, label: 'term', index: 1 });
  });
});

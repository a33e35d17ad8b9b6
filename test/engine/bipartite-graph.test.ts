import { expect } from 'chai';
import {
  backendTypes,
  BipartiteGraph,
  currentRegistry,
  InferenceEngine,
  InvalidInputError,
  isBackendSupported,
  LimitExceededError,
  UnsupportedBackendError,
} from 'marginalia';
import { backendConformance, ConformanceError } from 'marginalia/testing';
import { describeEngine } from './engine-suite.js';

describe('BipartiteGraph', () => {
  for (const { name, run } of backendConformance(() => new BipartiteGraph())) it(name, run);

  describeEngine(() => new BipartiteGraph());

  it('is a standard backend', () => {
    expect(currentRegistry().findType(backendTypes, 'bipartite-graph')).to.equal(BipartiteGraph);
  });

  it('refuses bad labels and indices', () => {
    const graph = new BipartiteGraph();
    const [x, f] = [graph.addVariable('x'), graph.addFactor('f')];
    expect(() => graph.connect(x, f, 1 as never)).to.throw(InvalidInputError, 'label');
    for (const index of [-1, 0.5, 2 ** 31])
      expect(() => graph.connect(x, f, 'in', index)).to.throw(InvalidInputError, 'index');
    expect(graph.connectionCount).to.equal(0);
  });
});

describe('backend conformance', () => {
  it('catches a backend that lists connections out of order', () => {
    class Backwards extends BipartiteGraph {
      protected override loadConnectionIds(side: 'variable' | 'factor', id: number) {
        return super.loadConnectionIds(side, id).reverse();
      }
    }
    expect(() => backendConformance(() => new Backwards()).forEach(({ run }) => run())).to.throw(ConformanceError);
  });
});

describe('making an InferenceEngine', () => {
  it('refuses what is not a backend, and unknown options', () => {
    const backend = new BipartiteGraph();
    expect([backend, new Map()].map(isBackendSupported)).to.eql([true, false]);
    expect(() => new InferenceEngine({ backend: new Map() as never })).to.throw(UnsupportedBackendError, 'Map');
    expect(() => new InferenceEngine(backend as never)).to.throw(InvalidInputError, '{ backend }');
    expect(() => new InferenceEngine({ backend, tracing: true } as never)).to.throw(InvalidInputError, 'tracing');
    expect(() => new InferenceEngine({ backend, dependencies: 'all' as never })).to.throw(
      InvalidInputError,
      'sum-product',
    );
  });

  it('refuses a factor whose messages would need too many dependencies', () => {
    const backend = new BipartiteGraph();
    const factor = backend.addFactor('wide');
    for (let i = 0; i < 10_000; i++) backend.connect(backend.addVariable(i), factor, 'in', i);
    expect(() => new InferenceEngine({ backend })).to.throw(LimitExceededError, 'dependencies');
  });
});

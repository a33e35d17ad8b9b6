import { expect } from 'chai';
import fc from 'fast-check';
import {
  InferenceEngine,
  InferenceSignalTypes,
  InvalidInputError,
  NotComputableError,
  StoringActor,
  type InferenceEngineOptions,
} from 'marginalia';
import { addFactor, enumerate, sumProduct, upTo, type Graph, type Weight } from './sum-product.js';

const agree: Weight = ([a, b]) => (a === b ? 3 : 1);
const leaning: Weight = ([a]) => (a === 1 ? 4 : 1);
const certainly = (state: number) => [1 - state, state];

/** The engine's tests, for any backend. */
export function describeEngine(create: () => Graph): void {
  function build(size: number, links: number[][], options: Partial<InferenceEngineOptions<number[]>> = {}) {
    const graph = create();
    const variables = upTo(size).map((i) => graph.addVariable(`x${i}`));
    for (const link of links) addFactor(graph, link, link.length === 1 ? leaning : agree);
    const engine = new InferenceEngine<number[]>({ backend: graph, compute: sumProduct(graph), ...options });
    return { graph, variables, engine, one: (id: number) => engine.getMarginal(id).value[1] };
  }
  const chain = (size: number, options = {}) =>
    build(
      size,
      upTo(size - 1).map((i) => [i, i + 1]),
      options,
    );
  const star = (leaves: number) =>
    build(
      leaves + 1,
      upTo(leaves).map((i) => [0, i + 1]),
    );
  const ring = () => build(3, [[0, 1], [1, 2], [2, 0], [0]]);

  describe('InferenceEngine', () => {
    it('agrees with enumeration on random trees, as observations come, change and go', () => {
      const growth = fc.record({
        parent: fc.nat(2),
        children: fc.nat(2),
        weights: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 8, maxLength: 8 }),
      });
      const step = fc.record({ variable: fc.nat(), state: fc.constantFrom(0, 1, undefined), asked: fc.nat() });
      const property = fc.property(
        fc.array(growth, { maxLength: 5 }),
        fc.array(step, { maxLength: 6 }),
        (growths, steps) => {
          const graph = create();
          graph.addVariable('root');
          for (const { parent, children, weights } of growths) {
            const members = [parent % graph.variableCount, ...upTo(children).map(() => graph.addVariable('child'))];
            addFactor(graph, members, (states) => weights[parseInt(states.join(''), 2)]);
          }
          const engine = new InferenceEngine({ backend: graph, compute: sumProduct(graph) });
          const observed = new Map<number, number>();
          const check = (ids: number[]) => {
            engine.updateMarginals(ids);
            const expected = enumerate(graph, observed);
            for (const id of ids) expect(engine.getMarginal(id).value[1]).to.be.closeTo(expected[id], 1e-12);
          };
          for (const { variable, state, asked } of steps) {
            const id = variable % graph.variableCount;
            if (state === undefined) {
              observed.delete(id);
              engine.clearObservation(id);
            } else {
              observed.set(id, state);
              engine.setObservation(id, certainly(state));
            }
            check([asked % graph.variableCount]);
          }
          check(graph.variableIds());
        },
      );
      fc.assert(property, { seed: 1, numRuns: 60 });
    });

    it('answers for the graph', () => {
      const { engine } = build(3, [[2, 1], [1]]);
      expect(engine.getVariableIds().map((id) => engine.getVariableData(id))).to.eql(['x0', 'x1', 'x2']);
      expect(engine.getFactorIds().map((id) => engine.getFactorData(id))).to.eql([agree, leaning]);
      expect(engine.getConnectedVariableIds(0)).to.eql([2, 1]);
      expect(engine.getConnectedFactorIds(1)).to.eql([0, 1]);
      expect(engine.getConnection(1, 0)).to.eql({ id: 1, variableId: 1, factorId: 0, label: 'argument', index: 1 });
      expect(() => engine.getConnection(0, 0)).to.throw(InvalidInputError, 'not connected');
    });

    it('follows a changed prior', () => {
      const { engine, variables, one } = build(2, [[0], [0, 1]]);
      engine.updateMarginals(variables);
      engine.getMessageToVariable(0, 0).setValue(certainly(0));
      expect(engine.updateMarginals(1)).to.equal(3);
      expect(one(1)).to.equal(0.25);
    });

    it('recomputes only what a changed observation reaches', () => {
      const { engine, variables } = chain(100);
      engine.setObservation(0, certainly(0));
      engine.setObservation(10, certainly(0));
      engine.updateMarginals(variables);
      expect(engine.updateMarginals(variables)).to.equal(0);
      engine.setObservation(0, certainly(1));
      // Variable 10 shields the rest. Each of 1 to 9 has a message in, a marginal, and but for the last a message on.
      expect(engine.updateMarginals(2)).to.equal(4);
      expect(engine.updateMarginals(variables)).to.equal(9 + 9 + 8 - 4);
    });

    it('spends O(k) on a variable with k neighbours, and O(log k) on its marginal after one change', () => {
      const { engine, graph, variables } = star(1024);
      const compute = sumProduct(graph);
      let inputs = 0;
      engine.updateMarginals(variables, (signal, values) => ((inputs += values.length), compute(signal, values)));
      expect(inputs).to.be.below(10 * 1024);
      engine.setObservation(700, certainly(1));
      expect(engine.updateMarginals(0)).to.equal(1 + 10);
    });

    it('multiplies exactly the messages that the metadata names', () => {
      for (let leaves = 1; leaves <= 13; leaves++) {
        const { graph, variables } = star(leaves);
        const engine = new InferenceEngine<number[]>({ backend: graph, trace: true });
        engine.updateMarginals(variables, ({ metadata }, inputs) =>
          metadata.type === 'MessageToVariable' ? [metadata.connection.factorId] : inputs.flat(),
        );
        expect(engine.getMarginal(0).value).to.eql(upTo(leaves));
        for (const factor of upTo(leaves)) {
          expect(engine.getMessageToFactor(0, factor).value).to.have.members(upTo(leaves).toSpliced(factor, 1));
        }
        for (const {
          signal: { metadata },
          value,
        } of engine.trace()) {
          if (metadata.type !== InferenceSignalTypes.ProductOfMessages) continue;
          const [start, end] = metadata.range;
          expect(value).to.have.members(upTo(leaves).filter((i) => (i >= start && i < end) !== metadata.outside));
        }
      }
    });

    it('traces computations in order, on request', () => {
      const { engine } = chain(2, { trace: true });
      engine.setObservation(0, certainly(1));
      engine.updateMarginals(1);
      engine.setObservation(0, certainly(0));
      engine.updateMarginals(1);
      expect(engine.trace().map(({ update, signal, value }) => [update, signal.type, value[1]])).to.eql([
        [0, 'MessageToVariable', 0.75],
        [0, 'IndividualMarginal', 0.75],
        [1, 'MessageToVariable', 0.25],
        [1, 'IndividualMarginal', 0.25],
      ]);
      engine.clearTrace();
      expect(engine.trace()).to.eql([]);
      expect(() => chain(2).engine.trace()).to.throw(InvalidInputError, 'trace: true');
    });

    it('makes requests that compute nothing until they are run', () => {
      const { engine } = chain(3);
      engine.setObservation(0, certainly(1));
      const request = engine.requestInferenceFor([2]);
      expect(request.pendingSignals().map(String)).to.eql(['the message from factor 0 (agree) to variable 1 (x1)']);
      expect(engine.getMarginal(2).hasValue).to.be.false;
      expect(engine.updateMarginals(request)).to.equal(4);
      expect(request.pendingSignals()).to.eql([]);
      expect([...request][0].equals(engine.getMarginal(2))).to.be.true;
    });

    it('explains a loop without starting messages, and iterates once it has them', () => {
      const { engine, variables, one } = ring();
      expect(() => engine.updateMarginals(variables)).to.throw(NotComputableError, /x0.*loop.*setStartingMessages/);
      engine.setStartingMessages(() => [0.5, 0.5]);
      for (let iteration = 0; iteration < 40; iteration++) engine.updateMarginals(variables);
      // Both messages round the ring reach the leading eigenvector of (link matrix)³ · diag(1, 4) = [[36, 112], [28, 144]].
      const ratio = ((180 + Math.sqrt(108 ** 2 + 4 * 112 * 28)) / 2 - 36) / 112;
      expect(one(0)).to.be.closeTo((4 * ratio ** 2) / (1 + 4 * ratio ** 2), 1e-9);
    });

    it('is exact on a loop that an observation cuts, and forgets that observation when it is cleared', () => {
      const { engine, graph, variables, one } = ring();
      engine.setObservation(1, certainly(0));
      engine.updateMarginals(variables);
      enumerate(graph, new Map([[1, 0]])).forEach((expected, id) => expect(one(id)).to.be.closeTo(expected, 1e-12));
      expect(() => engine.getMarginal(1).setValue([0, 1])).to.throw(InvalidInputError, 'observation');
      engine.clearObservation(1);
      expect(() => engine.updateMarginals(2)).to.throw(NotComputableError, 'loop');
    });

    it('keeps the messages of parallel connections apart', () => {
      const { engine } = build(1, [[0, 0]]);
      const [first, second] = [0, 1].map((index) => engine.getMessageToVariable(0, 0, { index }));
      expect(first.equals(second)).to.be.false;
      expect(first.dependencies()[0].equals(engine.getMessageToFactor(0, 0, { index: 1 }))).to.be.true;
      expect(() => engine.getMessageToFactor(0, 0)).to.throw(InvalidInputError, 'several connections');
    });

    it('computes joint marginals', () => {
      const { engine, graph } = build(3, [[0, 1], [0]]);
      const pair = engine.addJointMarginal([0, 1], 0);
      const compute = sumProduct(graph);
      engine.updateMarginals(pair, (signal, inputs) =>
        signal.type === 'JointMarginal'
          ? [0, 1].flatMap((a) => [0, 1].map((b) => 10 * inputs[0][a] * inputs[1][b] * agree([a, b])))
          : compute(signal, inputs),
      );
      expect(pair.value).to.eql([3, 1, 4, 12]);
      expect(pair.metadata).to.eql({ type: 'JointMarginal', variableIds: [0, 1], factorId: 0 });
      expect(() => engine.addJointMarginal([0, 2], 0)).to.throw(InvalidInputError, 'x2');
    });

    it("follows the user's own dependencies", () => {
      const { engine } = chain(2, { dependencies: 'none' });
      engine.getMarginal(1).addDependency(engine.getMessageToVariable(1, 0).addDependency(engine.getMarginal(0)));
      expect(() => engine.updateMarginals(1)).to.throw(NotComputableError, /x0\) has no value and no dependencies/);
      engine.getMarginal(0).setValue(certainly(0));
      engine.updateMarginals(1);
      expect(engine.getMarginal(1).value).to.eql([0.75, 0.25]);
    });

    it('streams marginals, in order even when a subscriber feeds the engine', () => {
      const { engine } = chain(2);
      const feed = (state: number) => (engine.setObservation(0, certainly(state)), engine.updateMarginals(1));
      const feedback = engine.marginalStream(1).subscribe(([, one]) => one > 0.5 && feed(0));
      const seen = new StoringActor<number[]>();
      const subscription = engine.marginalStream(1).subscribe(seen);
      feed(1);
      subscription.unsubscribe();
      feedback.unsubscribe();
      feed(1);
      expect(seen.values.map(([, one]) => one)).to.eql([0.75, 0.25]);
      const late = new StoringActor<number[]>();
      engine.marginalStream(1).subscribe(late);
      expect(late.values).to.eql([[0.25, 0.75]]);
    });

    it('prepares its signals late if asked, and refuses a graph that grows afterwards', () => {
      const { engine, graph } = build(1, [], { prepareSignalsMetadata: false });
      addFactor(graph, [0], leaning);
      engine.updateMarginals(0);
      expect(engine.getMarginal(0).value).to.eql([0.2, 0.8]);
      graph.addVariable('late');
      expect(() => engine.updateMarginals(0)).to.throw(InvalidInputError, 'grown');
    });

    it('refuses bad requests', () => {
      const { engine, graph } = chain(2);
      expect(() => engine.updateMarginals(2)).to.throw(InvalidInputError, 'between 0 and 1');
      expect(() => engine.updateMarginals('x0' as never)).to.throw(InvalidInputError, 'variable id');
      expect(() => engine.updateMarginals(chain(2).engine.getMarginal(0))).to.throw(InvalidInputError, 'another');
      expect(() => engine.updateMarginals(0, () => undefined)).to.throw(InvalidInputError, /message from.*undefined/);
      expect(() => engine.setObservation(0, undefined)).to.throw(InvalidInputError, 'undefined');
      expect(() => new InferenceEngine({ backend: graph }).updateMarginals(0)).to.throw(
        InvalidInputError,
        'computation',
      );
      expect(engine.updateMarginals(0)).to.equal(3);
    });
  });
}

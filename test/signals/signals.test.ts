import { expect } from 'chai';
import fc from 'fast-check';
import { InvalidInputError, SignalGraph, type Signal } from 'marginalia';

const weak = { weak: true };
const sum = (_: unknown, inputs: number[]) => inputs.reduce((total, input) => total + input, 0);

function chain(length: number) {
  const graph = new SignalGraph<number>();
  const signals = [graph.createSignal()];
  while (signals.length < length) signals.push(graph.createSignal().addDependency(signals.at(-1), weak));
  return { graph, signals, first: signals[0], last: signals.at(-1) };
}

/** The definition of "pending", kept with clocks and no bookkeeping. */
class Reference {
  private clock = 0;
  readonly nodes: { changedAt: number; dependencies: { on: number; weak: boolean; seenAt: number }[] }[];

  constructor(size: number) {
    this.nodes = Array.from({ length: size }, () => ({ changedAt: 0, dependencies: [] }));
  }

  change(id: number) {
    this.nodes[id].changedAt = ++this.clock;
    for (const dependency of this.nodes[id].dependencies) dependency.seenAt = this.clock;
  }

  isPending(id: number) {
    const { dependencies } = this.nodes[id];
    const changed = ({ on, seenAt }) => this.nodes[on].changedAt > seenAt;
    const ready = dependencies.every((d) => this.nodes[d.on].changedAt > 0 && (d.weak || changed(d)));
    return ready && dependencies.some(changed);
  }

  upstream(id: number) {
    const found = new Set([id]);
    for (const member of found) for (const { on } of this.nodes[member].dependencies) found.add(on);
    return found;
  }
}

describe('signals', () => {
  it('wait for a change in every strong dependency, and only for a value in a weak one', () => {
    const graph = new SignalGraph<number>();
    const [a, b, c] = [graph.createSignal(1), graph.createSignal(2), graph.createSignal()];
    const total = graph.createSignal().addDependency(a).addDependency(b).addDependency(c, weak);
    expect(total.isPending).to.be.false;
    c.setValue(3);
    expect(graph.update([total], sum)).to.equal(1);
    for (const signal of [a, a, c]) signal.setValue(10);
    expect(total.isPending).to.be.false;
    b.setValue(10);
    graph.update([total], sum);
    expect(total.value).to.equal(30);
    expect(a.listeners()[0].equals(total)).to.be.true;
  });

  for (const acyclic of [true, false]) {
    it(`follow the definition on random graphs ${acyclic ? 'without' : 'with'} cycles, through failures`, () => {
      const size = 7;
      const action = fc.record({
        kind: fc.constantFrom('link', 'link', 'set', 'update'),
        a: fc.nat(size - 1),
        b: fc.nat(size - 1),
        weak: fc.constantFrom(true, true, false),
      });
      const property = fc.property(fc.array(action, { minLength: 30, maxLength: 70 }), (actions) => {
        const graph = new SignalGraph<number>();
        const reference = new Reference(size);
        const signals = reference.nodes.map(() => graph.createSignal());
        for (const { kind, a, b, weak } of actions) {
          if (kind === 'link' && (acyclic ? a > b : a !== b)) {
            signals[a].addDependency(signals[b], { weak });
            reference.nodes[a].dependencies.push({ on: b, weak, seenAt: 0 });
          } else if (kind === 'set') {
            signals[a].setValue(0);
            reference.change(a);
          } else if (kind === 'update') {
            const needed = reference.upstream(a);
            const computed = new Set<number>();
            const failure = new Error('failed');
            const compute = ({ id }: Signal<number>) => {
              if (!weak && id === b) throw failure;
              expect(needed.has(id) && reference.isPending(id) && !computed.has(id)).to.be.true;
              computed.add(id);
              reference.change(id);
              return id;
            };
            try {
              graph.update([signals[a]], compute);
              const left = [...needed].filter((id) => reference.isPending(id) && (acyclic || !computed.has(id)));
              expect(left).to.eql([]);
            } catch (error) {
              if (error !== failure) throw error;
            }
          }
          expect(signals.map((signal) => signal.isPending)).to.eql(signals.map(({ id }) => reference.isPending(id)));
        }
      });
      fc.assert(property, { seed: 2, numRuns: 400 });
    });
  }

  it('run a chain far deeper than the call stack, and a cycle once round for each update', () => {
    const { graph, signals, first, last } = chain(200_000);
    first.addDependency(last, weak);
    const increment = (_: unknown, [input]: number[]) => input + 1;
    expect(graph.update([last], increment)).to.equal(0);
    signals[100_000].setValue(0);
    expect(graph.update([last], increment)).to.equal(200_000);
    expect(graph.update([last], increment)).to.equal(200_000);
    expect(signals[100_000].value).to.equal(400_000);
  });

  it('resume after a computation throws', () => {
    const { graph, signals, first, last } = chain(5);
    first.setValue(7);
    const failing = (signal: Signal<number>, inputs: number[]) =>
      signal.equals(signals[3]) ? expect.fail('no') : inputs[0];
    expect(() => graph.update([last], failing)).to.throw('no');
    expect(graph.update([last], sum)).to.equal(2);
    expect(last.value).to.equal(7);
  });

  it('recompute an invalidated signal and what it reaches', () => {
    const { graph, signals, first, last } = chain(5);
    first.setValue(7);
    graph.update([last], sum);
    signals[2].invalidate();
    expect(graph.update([last], sum)).to.equal(3);
  });

  it('refuse changes from inside a computation, and stay usable', () => {
    const { graph, first, last } = chain(3);
    first.setValue(1);
    const changes = [
      () => first.setValue(2),
      () => graph.update([last], sum),
      () => last.addDependency(first),
      () => graph.createSignal(),
    ];
    for (const change of changes) {
      expect(() => graph.update([last], () => (change(), 0))).to.throw(InvalidInputError, 'inside a computation');
    }
    graph.update([last], sum);
    expect(last.value).to.equal(1);
  });

  it('refuse bad dependencies', () => {
    const { first, last } = chain(2);
    expect(() => first.addDependency(first)).to.throw(InvalidInputError, 'itself');
    expect(() => first.addDependency(chain(2).last)).to.throw(InvalidInputError, 'another');
    expect(() => first.addDependency(1 as never)).to.throw(InvalidInputError, 'Expected a signal');
    expect(() => first.addDependency(last, { week: true } as never)).to.throw(InvalidInputError, 'week');
  });
});

import { expect } from 'chai';
import { InvalidInputError, LimitExceededError } from 'marginalia';
import { BayesNet, networkLimits, type VariableDefinition } from 'marginalia-bayes-net';
import { GARDEN } from './networks.js';

const coin = { name: 'coin', states: ['heads', 'tails'], table: [0.5, 0.5] };
const copyOf = (name: string, parent: string): VariableDefinition => ({
  ...coin,
  name,
  parents: [parent],
  table: [coin.table, coin.table],
});
const build = (...variables: unknown[]): BayesNet => new BayesNet({ variables: variables as VariableDefinition[] });

describe('BayesNet, from plain objects', () => {
  it('copies its definition, and cannot be edited', () => {
    const table = [0.25, 0.75];
    const network = build({ ...coin, table });
    table.reverse();
    expect(network.query().posteriors.coin.heads).to.be.closeTo(0.25, 1e-15);
    expect(() => (network.variables[0].table as number[]).reverse()).to.throw(TypeError);
  });

  it('is a definition itself, also through JSON', () => {
    const network = new BayesNet(GARDEN);
    expect(new BayesNet(network)).to.deep.equal(network);
    expect(new BayesNet(JSON.parse(JSON.stringify(network)))).to.deep.equal(network);
  });

  it('takes typed arrays as rows', () => {
    expect(build({ ...coin, table: Float32Array.of(0.5, 0.5) })).to.deep.equal(build(coin));
  });

  const faults: [variables: unknown[], problem: string][] = [
    [[null], 'variables[0] must be an object'],
    [[{ ...coin, cpt: [] }], 'no parameter "cpt"'],
    [[{ ...coin, name: 1 }], 'must be a string, but is 1'],
    [[coin, coin], 'include "coin" twice'],
    [[{ ...coin, states: [] }], 'at least one state'],
    [[{ ...coin, states: ['a', 'a'] }], 'states of "coin" include "a" twice'],
    [[{ ...coin, table: [0.5, '0.5'] }], 'holds the string "0.5"'],
    [[{ ...coin, table: [0.5, NaN] }], 'holds NaN'],
    [[{ ...coin, table: [50, 50] }], 'sums to 100'],
    [[copyOf('a', 'toString')], 'In the parents of "a": There is no variable "toString"'],
    [[coin, { ...copyOf('a', 'coin'), table: [[1, 0]] }], 'an entry for each state of "coin"'],
    [[coin, { ...copyOf('a', 'coin'), table: [1, 0] }], '"a" given "coin" = "heads" must be an array'],
    [[copyOf('a', 'a')], 'cycle: "a" -> "a"'],
    [[copyOf('d', 'a'), copyOf('a', 'c'), copyOf('b', 'a'), copyOf('c', 'b')], 'cycle: "a" -> "b" -> "c" -> "a".'],
  ];
  for (const [variables, problem] of faults) {
    it(`refuses: ${problem}`, () => expect(() => build(...variables)).to.throw(InvalidInputError, problem));
  }

  it('shows a name in an error on one short line, without control characters', () => {
    const name = `"\n\x1b\x9b\u202e${'x'.repeat(1000)}`;
    expect(() => build({ ...coin, name, states: [] })).to.throw(/^"\\"\\u000a\\u001b\\u009b\\u202ex{55}…" needs/);
  });

  it('refuses a network past the limits', () => {
    const many = Array<unknown>(networkLimits.variables + 1).fill(coin);
    expect(() => new BayesNet({ variables: many as never })).to.throw(LimitExceededError, 'variables');
    const parents = Array.from({ length: networkLimits.parents + 1 }, (_, i) => `p${i}`);
    expect(() => build({ ...coin, parents })).to.throw(LimitExceededError, 'parents');
    const roots = parents.slice(1).map((name) => ({ name, states: ['a', 'b', 'c'], table: [1, 0, 0] }));
    expect(() => build(...roots, { ...coin, parents: parents.slice(1) })).to.throw(LimitExceededError, 'probabilities');
  });
});

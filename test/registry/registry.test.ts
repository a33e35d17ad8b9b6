import { expect } from 'chai';
import {
  createRegistry,
  currentRegistry,
  definePlugin,
  ExtensionPoint,
  PluginError,
  Registry,
  ruleDecorator,
  typeDecorator,
} from 'marginalia/core';

class Animal {}
class Dog extends Animal {}
class Puppy extends Dog {}
class Cat extends Animal {}

const meetings = new ExtensionPoint<{ outcome: string }>('meeting rule', { symmetric: true });
const species = new ExtensionPoint<Animal>('species');

function meeting(outcome, on, options = {}) {
  class Meeting {
    outcome = outcome;
  }
  ruleDecorator(meetings, { on, ...options })(Meeting);
  return Meeting;
}
const plugin = (name, provides, rest = {}) => definePlugin({ name, provides, ...rest });
const outcome = (registry, ...classes) => registry.findRule(meetings, classes)?.rule.outcome;

describe('registry', () => {
  it('takes the most specific rule along the prototype chain, in either order', () => {
    const registry = createRegistry([plugin('a', [meeting('nod', [Animal, Animal]), meeting('chase', [Dog, Cat])])]);
    expect(outcome(registry, Cat, Cat)).to.equal('nod');
    expect(outcome(registry, Puppy, Cat)).to.equal('chase');
    expect(registry.findRule(meetings, [Cat, Puppy])).to.include({ swapped: true });
    expect(registry.findRule(meetings, [Dog, Dog])).to.include({ swapped: false });
    expect(outcome(registry, Cat, Date)).to.equal(undefined);
  });

  it('names both plugins in a tie, unless one overrides', () => {
    const first = plugin('first', [meeting('chase', [Dog, Cat])]);
    const tied = plugin('second', [meeting('play', [Cat, Dog])]);
    expect(() => outcome(createRegistry([first, tied]), Dog, Cat)).to.throw(PluginError, /"first".*"second"/);
    const byRule = plugin('third', [meeting('play', [Dog, Cat], { overrides: true })]);
    const byPlugin = plugin('fourth', [meeting('nap', [Dog, Cat])], { overrides: ['first'] });
    expect(outcome(createRegistry([byRule, first]), Dog, Cat)).to.equal('play');
    expect(outcome(createRegistry([first, byPlugin]), Dog, Cat)).to.equal('nap');
  });

  it('treats rules that are each narrower in one argument as a tie', () => {
    const crossed = plugin('crossed', [meeting('left', [Puppy, Animal]), meeting('right', [Dog, Cat])]);
    expect(() => outcome(createRegistry([crossed]), Puppy, Cat)).to.throw(PluginError, /equally specific/);
  });

  it('ignores a second installation, and refreshes lookups after a late one', () => {
    const general = plugin('general', [meeting('nod', [Animal, Animal])]);
    const registry = createRegistry([general, general]);
    expect(outcome(registry, Dog, Cat)).to.equal('nod');
    registry.use(plugin('late', [meeting('chase', [() => Dog, Cat])], { requires: [general] }));
    expect(outcome(registry, Dog, Cat)).to.equal('chase');
    expect(registry.rules(meetings)).to.have.length(2);
  });

  it('builds rules in the container, with services and other rules', () => {
    const Nod = meeting('nod', [Animal, Animal]);
    @ruleDecorator(meetings, { on: [Dog, Dog], inject: ['sound', Nod, Registry] })
    class Greeting {
      outcome;
      constructor(sound, nod, registry) {
        this.outcome = `${sound} and ${nod.outcome} in ${registry.constructor.name}`;
      }
    }
    const services = ({ bind }) => void bind('sound').toConstantValue('bark');
    const registry = createRegistry([plugin('polite', [Greeting, Nod], { services })]);
    expect(outcome(registry, Dog, Dog)).to.equal('bark and nod in Registry');
    const lacking = createRegistry([plugin('rude', [Greeting, Nod])]);
    expect(() => outcome(lacking, Dog, Dog)).to.throw(PluginError, /Greeting/);
  });

  it('keeps registries apart, and restores the current one after an error', () => {
    const outer = currentRegistry();
    const registry = createRegistry([plugin('a', [meeting('nod', [Animal, Animal])])]);
    expect(registry.run(() => outcome(currentRegistry(), Dog, Dog))).to.equal('nod');
    expect(() => registry.run(() => JSON.parse('{'))).to.throw(SyntaxError);
    expect(currentRegistry()).to.equal(outer);
    expect(outcome(outer, Dog, Dog)).to.equal(undefined);
  });

  it('refuses two types of one name, and keeps no part of the refused plugin', () => {
    const [Wolf, Fox] = [class Wolf {}, class Fox {}];
    for (const target of [Wolf, Fox]) typeDecorator(species, 'wild')(target);
    const registry = createRegistry([plugin('wolves', [Wolf])]);
    const foxes = plugin('foxes', [meeting('hide', [Cat, Cat]), Fox]);
    expect(() => registry.use(foxes)).to.throw(PluginError, /"wolves" and "foxes"/);
    expect(outcome(registry, Cat, Cat)).to.equal(undefined);
    registry.use(plugin('better foxes', [Fox], { overrides: ['wolves'] }));
    expect(registry.findType(species, 'wild')).to.equal(Fox);
  });

  it('refuses undecorated classes, things that are not plugins, and a second plugin of one name', () => {
    expect(() => plugin('plain', [Dog])).to.throw(PluginError, /Dog.*decorator/);
    expect(() => createRegistry([{} as never])).to.throw(PluginError, /definePlugin/);
    expect(() => createRegistry([plugin('twin', []), plugin('twin', [])])).to.throw(PluginError, /two copies/);
  });
});

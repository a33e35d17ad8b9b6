import { expect } from 'chai';
import { inspect } from 'node:util';
import * as m from 'marginalia/core';

class Shelf extends m.MutableComposite {
  constructor(private readonly items: unknown[]) {
    super();
  }
  override components(): readonly unknown[] {
    return this.items;
  }
  protected storeComponent(position: number, value: unknown): void {
    this.items[position] = value;
  }
}

describe('components', () => {
  const cube = new m.UnitCube(3);

  it('are counted, and found by position and range', () => {
    expect([cube.isComposite(), cube.componentCount(), m.ℝ.isComposite()]).to.deep.equal([true, 3, false]);
    expect(cube.component(0)).to.be.instanceOf(m.UnitInterval);
    expect(cube.componentRange(0, 2).map(String)).to.deep.equal(['[0, 1]', '[0, 1]']);
    expect(String(cube.boundary().component(1, 1))).to.equal('{0, 1}');
  });

  it('are refused outside their range', () => {
    for (const position of [-1, 3, 0.5]) expect(() => cube.component(position)).to.throw(m.InvalidInputError, /0 to 2/);
    expect(() => cube.componentRange(1, 4)).to.throw(m.InvalidInputError);
  });

  it('are replaced in a copy of an immutable object', () => {
    expect(String(cube.withComponent(1, m.ℝ))).to.equal('[0, 1] × ℝ × [0, 1]');
    expect(cube.volume()).to.equal(1);
  });

  it('are set in place in a mutable one, at any depth', () => {
    const shelf = new Shelf(['a', new Shelf([1]), new m.UnitSquare()]);
    shelf.setComponent(0, 'b');
    shelf.setComponent([1, 0], 2);
    shelf.setComponent([2, 1], m.ℤ);
    expect(String(shelf)).to.equal('Shelf("b", Shelf(2), ([0, 1] × ℤ))');
    expect(() => shelf.setComponent([0, 0], 1)).to.throw(m.InvalidInputError, /a composite/);
    expect(() => shelf.withComponent(0, 1)).to.throw(m.NotComputableError, /rebuild/);
  });
});

describe('display', () => {
  it('fills a stencil with the forms of its objects', () => {
    class Integral extends m.Displayable {
      override displayStencil(): m.Stencil {
        return ['I(', Math.sin, ', ', new m.HalfLine(), ')'];
      }
    }
    expect(String(new Integral())).to.equal('I(sin, [0, ∞))');
  });

  it('names long and repeated parts on lines of their own', () => {
    expect(new m.UnitCube(3).boundary().toMultilineString().split('\n')).to.deep.equal([
      'D₁ ∪ D₂ ∪ D₃',
      '',
      'D₁ = {0, 1} × [0, 1] × [0, 1]',
      'D₂ = [0, 1] × {0, 1} × [0, 1]',
      'D₃ = [0, 1] × [0, 1] × {0, 1}',
    ]);
    const ends = new m.UnionDomain(0, 1);
    expect(new m.ProductDomain(ends, m.ℝ, ends).toMultilineString()).to.equal(
      'D₁ × ℝ × D₁\n\nD₁ = Point(0) ∪ Point(1)',
    );
  });

  it('is what console.log shows, on one line inside another value', () => {
    const boundary = new m.UnitCube(3).boundary();
    expect(inspect(boundary)).to.equal(boundary.toMultilineString());
    expect(inspect({ boundary })).to.include(String(boundary));
  });

  it('cuts long lists and endless nesting short', () => {
    const items: unknown[] = [];
    const shelf = new Shelf(items);
    items.push(shelf);
    expect(String(shelf)).to.match(/^(Shelf\()+…\)+$/);
    expect(m.formatValue(new Float64Array(100))).to.include('88 more');
  });
});

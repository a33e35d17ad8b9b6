// A stranger's plugin in JavaScript, where a decorator is a function to call.
import { definePlugin, FiniteDistribution, ProdRule, prodRule, registerDistribution } from 'marginalia/core';
import { ClosedProd, Distribution, prod, usePlugin } from 'marginalia';

class Odds extends FiniteDistribution {
  constructor({ odds }) {
    super();
    this.odds = odds;
  }
  parameters = () => ({ odds: this.odds });
  probabilities = () => [1, this.odds].map((weight) => weight / (1 + this.odds));
}

class OddsProduct extends ProdRule {
  prod = (left, right) => new Odds({ odds: left.odds * right.odds });
}

registerDistribution('Odds')(Odds);
prodRule(Odds, Odds)(OddsProduct);
usePlugin(definePlugin({ name: 'odds', provides: [Odds, OddsProduct] }));

const product = prod(new ClosedProd(), new Odds({ odds: 2 }), new Odds({ odds: 3 }));
console.log(Distribution.fromJSON(JSON.stringify(product)).odds);

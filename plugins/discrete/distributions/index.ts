export { Bernoulli, type BernoulliParameters } from './bernoulli.js';
export { Binomial, type BinomialParameters } from './binomial.js';
export { Categorical, type CategoricalParameters } from './categorical.js';

import { CategoricalFamilyRule } from '../storage/family.js';
import { bernoulliClasses } from './bernoulli.js';
import { binomialClasses } from './binomial.js';
import { categoricalClasses } from './categorical.js';
import { logicClasses } from './logic.js';

export const factorClasses = [
  CategoricalFamilyRule,
  ...categoricalClasses,
  ...bernoulliClasses,
  ...binomialClasses,
  ...logicClasses,
];

import { CategoricalFamilyRule } from '../storage/family.js';
import { bernoulliClasses } from './bernoulli.js';
import { categoricalClasses } from './categorical.js';

export const factorClasses = [CategoricalFamilyRule, ...categoricalClasses, ...bernoulliClasses];

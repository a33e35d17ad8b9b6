import { CategoricalFamilyRule } from '../storage/family.js';
import { BernoulliFactor } from './bernoulli.js';
import { categoricalClasses } from './categorical.js';

export const factorClasses = [CategoricalFamilyRule, ...categoricalClasses, BernoulliFactor];

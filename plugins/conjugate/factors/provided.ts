import { DefiniteFamilyRule } from '../storage/definite.js';
import { DirichletFamilyRule } from '../storage/dirichlet.js';
import { UniformFamilyRule } from '../storage/uniform.js';
import { definiteClasses } from './definite.js';
import { dirichletClasses } from './dirichlet.js';
import { poissonClasses } from './poisson.js';
import { scalingClasses } from './scaling.js';
import { StudentPrediction } from './student.js';

export const factorClasses = [
  DefiniteFamilyRule,
  DirichletFamilyRule,
  UniformFamilyRule,
  ...definiteClasses,
  ...dirichletClasses,
  ...poissonClasses,
  ...scalingClasses,
  StudentPrediction,
];

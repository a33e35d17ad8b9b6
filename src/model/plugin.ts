import { definePlugin } from '../registry/index.js';
import { choiceClasses } from './factors/choice.js';
import { constraintClasses } from './factors/constraint.js';
import { JointFactor } from './factors/joint.js';
import { pickClasses } from './factors/pick.js';
import { priorClasses } from './factors/prior.js';
import { weightClasses } from './factors/weight.js';

export const modelPlugin = definePlugin({
  name: 'core-model',
  provides: [...priorClasses, ...constraintClasses, ...weightClasses, ...choiceClasses, ...pickClasses, JointFactor],
});

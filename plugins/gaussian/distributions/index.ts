export { MvNormal, type MvNormalParameters } from './mv-normal.js';
export { Normal, type NormalParameters } from './normal.js';

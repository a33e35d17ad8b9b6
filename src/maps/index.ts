export { Map, Map as FunctionMap, type FunctionMapOptions, type Jacobian } from './map.js';
export type { Dimension, PointIn, PointLike, PointOf, PointShape, RealPoint } from './points.js';

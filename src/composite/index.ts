export { Composite, MutableComposite, type ComponentPath } from './composite.js';
export { Displayable } from './displayable.js';
export { formatValue } from './format.js';
export { callStencil, joinStencil, type Stencil } from './stencil.js';

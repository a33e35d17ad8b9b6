import type { Domain } from '../../domains/index.js';

export function commonSupport(left: Domain, right: Domain): Domain {
  return left.pointShape() ? left : right;
}

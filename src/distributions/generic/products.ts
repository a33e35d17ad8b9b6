import { Density } from '../density.js';
import { prodRule, ProdRule, refuseDisjoint } from '../products/rule.js';
import { PointMass } from './point-mass.js';

@prodRule(PointMass, Density)
export class PointMassProduct extends ProdRule<PointMass, Density> {
  prod(point: PointMass, other: Density): PointMass {
    return this.logScale(point, other) > -Infinity ? point : refuseDisjoint(point, other);
  }

  override logScale(point: PointMass, other: Density): number {
    return other.logPdf(point.mean());
  }
}

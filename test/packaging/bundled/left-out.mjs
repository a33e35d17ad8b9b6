// What needs a part that no import calls for.
import { infer, model, normal, Normal } from 'marginalia';
import { reportAttempts } from './report.mjs';

const standard = new Normal({ mean: 0, variance: 1 });
const constrained = model((m) => m.constrain(m.latent(normal({ mean: 0, variance: 1 })), standard.support()));

reportAttempts({
  geometry: () => standard.support().equals(standard.support().closure()),
  site: () => infer(constrained).logEvidence,
  family: () => Normal.fromJSON({ ...standard.toJSON(), family: 'Gamma', parameters: { shape: 2, rate: 3 } }),
});

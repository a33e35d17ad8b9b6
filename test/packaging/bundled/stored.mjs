import { Distribution } from 'marginalia';

const stored = { format: 'marginalia/distribution', version: 1, family: 'Beta', parameters: { alpha: 2, beta: 3 } };
console.log(Distribution.fromJSON(stored).quantile(0.3));

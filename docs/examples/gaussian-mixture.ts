// Old Faithful's two kinds of eruption, found from all the data at once and then one eruption at a time.
import {
  categorical,
  createFilter,
  Dirichlet,
  infer,
  MvNormal,
  mvNormal,
  onlineModel,
  select,
  unroll,
  Wishart,
} from 'marginalia';
import { readColumns } from './data/index.js';

const { eruptions, waiting } = readColumns('old-faithful.csv');
const points = eruptions.map((minutes, i) => [minutes, waiting[i]]);

const centre = new MvNormal({
  mean: [3.5, 70],
  covariance: [
    [4, 0],
    [0, 400],
  ],
});
const spread = new Wishart({
  degreesOfFreedom: 4,
  scale: [
    [1, 0],
    [0, 0.007],
  ],
});

const step = onlineModel(
  { weights: new Dirichlet({ alpha: [1, 1] }), means: [centre, centre], precisions: [spread, spread] },
  (m, state, point: number[]) => {
    const kind = m.latent(categorical({ p: state.weights }));
    m.observe(mvNormal({ mean: select(kind, state.means), precision: select(kind, state.precisions) }), point);
    return state;
  },
);

function show(title: string, weights: number[], means: number[][]): void {
  console.log(title);
  means.forEach(([minutes, wait], k) => {
    console.log(
      `  ${(100 * weights[k]).toFixed(0)}% last ${minutes.toFixed(2)} minutes, with a wait of ${wait.toFixed(1)}`,
    );
  });
}

const batch = infer(unroll(step), points).posteriors;
show(
  'All at once',
  batch.weights[0].mean(),
  batch.means[0].map((d) => d.mean()),
);

const filter = createFilter(step);
const stream = points.map((point) => filter.update(point))[points.length - 1].posteriors;
show(
  'One at a time',
  stream.weights.mean(),
  stream.means.map((d) => d.mean()),
);

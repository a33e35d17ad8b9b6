import { add, model, multiply, normal, type Variable } from 'marginalia';

export const weightedSum = (row: readonly number[], weights: readonly Variable<'scalar'>[]) =>
  row.map((x, j) => multiply(x, weights[j])).reduce((sum, term) => add(sum, term));

export const scalarRegression = model((m, data: { X: number[][]; y: number[]; prior: number; noise: number }) => {
  const weights = data.X[0].map(() => m.latent(normal({ mean: 0, variance: data.prior })));
  data.X.forEach((row, i) => m.observe(normal({ mean: weightedSum(row, weights), variance: data.noise }), data.y[i]));
  return weights;
});

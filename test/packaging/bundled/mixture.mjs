import { categorical, dirichlet, infer, model, normal, select } from 'marginalia';

const mixture = model((m, readings) => {
  const p = m.latent(dirichlet({ alpha: [1, 1] }));
  const means = [0, 1].map(() => m.latent(normal({ mean: 0, variance: 100 })));
  for (const reading of readings) {
    m.observe(normal({ mean: select(m.latent(categorical({ p })), means), variance: 1 }), reading);
  }
  return { p, means };
});
console.log(JSON.stringify(infer(mixture, [-5, -4, -6, 5, 4, 6.5])));

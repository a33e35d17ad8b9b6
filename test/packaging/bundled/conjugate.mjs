import { Gamma, infer, model, normal } from 'marginalia';

const noise = model((m) => {
  const precision = m.latent(new Gamma({ shape: 2, rate: 1 }));
  for (const reading of [1, -2, 0.5]) m.observe(normal({ mean: 0, precision }), reading);
  return precision;
});
console.log(JSON.stringify(infer(noise)));

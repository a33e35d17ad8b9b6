import { infer, Interval, model, normal } from 'marginalia';

const positive = model((m) => {
  const x = m.latent(normal({ mean: 0, variance: 1 }));
  m.constrain(x, new Interval(0, Infinity));
  return x;
});
console.log(JSON.stringify(infer(positive)));

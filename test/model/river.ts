import { model, normal } from 'marginalia';

export const river = model((m, flow: readonly (number | null)[]) => {
  let level = m.latent(normal({ mean: 1000, variance: 1e6 }));
  const steps = flow.map((reading) => {
    level = m.latent(normal({ mean: level, variance: 1469.1 }));
    return { level, reading: m.observe(normal({ mean: level, variance: 15099 }), reading) };
  });
  return { levels: steps.map((step) => step.level), readings: steps.map((step) => step.reading) };
});

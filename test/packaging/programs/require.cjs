/* eslint-disable @typescript-eslint/no-require-imports */
const { Distribution, ExpressionMap, Normal } = require('marginalia');

const core = require('marginalia/core');
const { distributionConformance } = require('marginalia/testing');

for (const { run } of distributionConformance(new Normal({ mean: 1, std: 2 }))) run();

import('marginalia').then((imported) => {
  console.log(core.Distribution === Distribution && imported.Normal === Normal, new ExpressionMap('x^2').apply(3));
});

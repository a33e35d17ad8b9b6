// How the browser build divides the library. A path that ends in a slash is a folder. See docs/architecture.md.

const inFolder = (folder, names) => names.map((name) => `${folder}/${name}.js`);

/**
 * The optional parts, each after those that it requires. A module belongs to the first part that lists it, or else to
 * the base. A plugin of the core comes with the part that holds its module. The last part is everything.
 */
export const parts = [
  {
    name: 'vectors',
    description: 'matrix algebra and domains of vectors',
    modules: ['src/linalg/', ...inFolder('src/domains', ['product', 'cubes', 'boxes'])],
    except: inFolder('src/linalg', ['arrays', 'routines']),
  },
  {
    name: 'geometry',
    description: 'the algebra of domains and maps',
    requires: ['vectors'],
    modules: ['src/domains/', 'src/maps/'],
    // What `support()` returns for a scalar, so that it can be shown and asked what it contains.
    except: [
      ...inFolder('src/domains', ['domain', 'interval', 'named-intervals', 'finite', 'members', 'options']),
      ...inFolder('src/maps', ['points', 'attempt']),
    ],
  },
  {
    name: 'linear',
    description: 'linear models of several variables',
    requires: ['vectors'],
    modules: [
      'src/inference/planning/tour.js',
      'plugins/gaussian/factors/product/algebra.js',
      ...inFolder('plugins/gaussian/kernels', ['careful', 'congruence', 'planar', 'small', 'tiled']),
    ],
  },
  {
    name: 'densities',
    description: 'the generic distributions and their products',
    requires: ['linear'],
    modules: ['src/distributions/plugin.js', 'src/distributions/generic/', 'src/distributions/products/'],
    except: [
      ...inFolder('src/distributions/generic', ['generic-distribution', 'point-mass']),
      ...inFolder('src/distributions/products', ['rule', 'strategies']),
    ],
  },
  {
    name: 'all',
    description: 'inference beyond linear Gaussian models',
    requires: ['geometry', 'densities'],
    modules: [
      'plugins/discrete/',
      'plugins/conjugate/',
      'plugins/approximate/',
      ...inFolder('src/model/recording', ['options', 'selection-table', 'configurations', 'lifting']),
      'src/inference/planning/tables/',
      ...inFolder('src/inference/planning', ['seeding', 'clusters/decoding']),
      ...inFolder('src/inference/running', ['symmetry', 'teams', 'clustering', 'k-means']),
      'src/testing/',
    ],
  },
];

/** The exports that work with less than the last part, by name or by module. Any other export loads everything. */
export const leanExports = [
  { part: 'base', names: ['model', 'infer', 'inferIterations', 'normal', 'Normal', 'createRng'] },
  { part: 'base', modules: ['src/errors/', 'src/signals/', 'src/composite/'] },
  { part: 'vectors', modules: ['src/linalg/'] },
  { part: 'linear', names: ['mvNormal', 'MvNormal', 'add', 'subtract', 'multiply', 'dot', 'stack'] },
  // A snapshot may hold a point mass, which only this part can restore.
  { part: 'densities', modules: ['src/streams/'] },
  // From `marginalia` itself, a domain or a map may be meant for `m.constrain` or `transform`.
  { part: 'geometry', modules: ['src/domains/', 'src/maps/'], entry: 'core' },
];

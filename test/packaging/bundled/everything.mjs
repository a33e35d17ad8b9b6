import 'marginalia/all';

await import('./left-out.mjs');

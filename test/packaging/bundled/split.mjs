// Each import becomes a chunk of its own, and needs more of the library than the one before.
await import('./scalar.mjs');
await import('./domains.mjs');
await import('./mixture.mjs');

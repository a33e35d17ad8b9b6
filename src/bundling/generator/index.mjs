// The steps after tsc. The browser build reads the modules that the build for Node replaces.
await import('./browser.mjs');
await import('./node.mjs');

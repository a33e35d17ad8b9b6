import { currentRegistry } from 'marginalia/core';

const plugins = currentRegistry().plugins();
console.log(plugins.map(({ name }) => name).join());

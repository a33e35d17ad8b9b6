import { survey } from './survey.mjs';

function canEvaluate() {
  try {
    return new Function('return true')();
  } catch {
    return false;
  }
}

// Counts the calls that reach compiled code.
let compiledCalls = 0;
const counted = (value) => (typeof value === 'function' ? (...given) => (compiledCalls++, value(...given)) : value);
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, given) {
    const entries = Object.entries(new Instance(...given).exports);
    return { exports: Object.fromEntries(entries.map(([name, value]) => [name, counted(value)])) };
  },
});

const { svg, ...found } = survey();
document.body.innerHTML = svg;
const isXml = !new DOMParser().parseFromString(svg, 'image/svg+xml').querySelector('parsererror');
globalThis.found = { ...found, compiledCalls, isXml, canEvaluate: canEvaluate() };

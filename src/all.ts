// `import 'marginalia/all'` keeps every part of the library in a browser bundle. In Node, they are all there anyway.
import './index.js';

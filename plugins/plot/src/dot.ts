import { checkParameterNames, type ModelBackend } from 'marginalia/core';
import { checkGraph, NODE_COLOURS, readGraph } from './graph.js';
import { checkText, type PlotOptions } from './options.js';

/** Graphviz reads backslash sequences and entities even inside quotes. */
function quoted(text: string): string {
  const escaped = text.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;');
  return `"${escaped.replace(/\r\n?|\n/g, '\\n').replace(/\p{Cc}/gu, ' ')}"`;
}

/**
 * Writes a factor graph of any size in the DOT language, for Graphviz. It reads the graph as {@link plotFactorGraph} does.
 *
 * @example
 * ```ts
 * writeFileSync('river.dot', factorGraphToDot(factorGraph(river, flow)));
 * ```
 * @group Plots
 */
export function factorGraphToDot(graph: ModelBackend, options: PlotOptions = {}): string {
  checkGraph(graph, 'factorGraphToDot');
  checkParameterNames(options, ['title'], 'factorGraphToDot');
  checkText(options.title, 'title');
  const { nodes, edges } = readGraph(graph);
  const statements = [
    ...(options.title ? [`label=${quoted(options.title)}`, 'labelloc=t'] : []),
    'fontname="sans-serif"',
    'node [style=filled, fontname="sans-serif", fontsize=11, height=0.3]',
    'edge [fontname="sans-serif", fontsize=9, arrowsize=0.6]',
    ...nodes.map(({ id, label, role }) => {
      const { fill, stroke, text } = NODE_COLOURS[role];
      const colours = `color="${stroke}", fillcolor="${fill}", fontcolor="${text}"`;
      return `${id} [label=${quoted(label)}, shape=${role === 'factor' ? 'box' : 'ellipse'}, ${colours}]`;
    }),
    ...edges.map(({ from, to, label }) => `${from} -> ${to}${label && ` [label=${quoted(label)}]`}`),
  ];
  return `digraph {\n${statements.map((statement) => `  ${statement};\n`).join('')}}\n`;
}

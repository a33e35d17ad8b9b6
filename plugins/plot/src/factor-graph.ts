import { Graph, layout, type EdgeLabel, type GraphLabel, type NodeLabel } from '@dagrejs/dagre';
import * as Plot from '@observablehq/plot';
import { checkParameterNames, refuseValue, type ModelBackend } from 'marginalia/core';
import { checkGraph, NODE_COLOURS, readGraph, type GraphEdge, type GraphNode } from './graph.js';
import { EDGE, Heading } from './heading.js';
import { checkCount, checkText, SMALLEST_SIDE, type PlotOptions } from './options.js';
import { fitted, textWidth, toSvg } from './svg.js';

/**
 * The options of {@link plotFactorGraph}. The image is as large as the graph needs.
 * @group Options
 */
export interface FactorGraphOptions extends PlotOptions {
  /** Which way the arrows run from the priors to the data. The default is down. */
  readonly direction?: 'down' | 'right';
}

type Box = GraphNode & { x: number; y: number; width: number; height: number };
type Route = GraphEdge & { x: number; y: number; points: { x: number; y: number }[] };

const MOST_NODES = 200;
const MOST_EDGES = 400;
const WIDEST_LABEL = 240;
const PORT_SIZE = 10;
const LINE = '#7b8794';

/** Starts a route at the middle of the side that faces its target, or it could pass behind a neighbouring box. */
function startFromFace({ points }: Route, { x, y, width, height }: Box, direction: string): void {
  const [dx, dy] = direction === 'down' ? [0, Math.sign(points[1].y - y)] : [Math.sign(points[1].x - x), 0];
  points[0] = { x: x + (dx * width) / 2, y: y + (dy * height) / 2 };
}

function arrange(graph: ModelBackend, direction: string): { boxes: Box[]; routes: Route[]; size: number[] } {
  const { nodes, edges } = readGraph(graph);
  const arranged = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  arranged.setGraph({ rankdir: direction === 'down' ? 'TB' : 'LR', nodesep: 22, ranksep: 30, edgesep: 14 });
  const boxes = nodes.map((node) => {
    const label = fitted(node.label, WIDEST_LABEL);
    const [height, padding] = node.role === 'factor' ? [22, 12] : [28, 20];
    const box = { ...node, label, width: Math.max(height, textWidth(label) + padding), height };
    arranged.setNode(node.id, box);
    return box as Box;
  });
  const routes = edges.map((edge, k) => {
    const label = fitted(edge.label, WIDEST_LABEL, PORT_SIZE);
    const route = {
      ...edge,
      label,
      width: textWidth(label, PORT_SIZE),
      height: label ? 12 : 0,
      labelpos: 'c' as const,
    };
    arranged.setEdge(edge.from, edge.to, route, String(k));
    return route as GraphEdge as Route;
  });
  if (nodes.length > 0) layout(arranged);
  for (const route of routes) startFromFace(route, arranged.node(route.from) as Box, direction);
  const { width = 0, height = 0 } = arranged.graph();
  return { boxes, routes, size: [width, height] };
}

function routeMarks(routes: readonly Route[]): Plot.Markish[] {
  const points = routes.flatMap((route, k) => route.points.map(({ x, y }) => ({ x, y, k })));
  const labelled = routes.filter(({ label }) => label !== '');
  const halo = { stroke: 'white', strokeWidth: 5, fill: '#52606d', fontSize: PORT_SIZE };
  return [
    Plot.line(points, { x: 'x', y: 'y', z: 'k', curve: 'basis', stroke: LINE, strokeWidth: 1.2 }),
    // Markers would need ids, which collide when a page holds several plots.
    Plot.line(routes.flatMap(arrowhead), { stroke: LINE, strokeWidth: 1.2 }),
    Plot.text(labelled, { x: 'x', y: 'y', text: 'label', ...halo }),
  ];
}

function arrowhead({ points }: Route): number[][] {
  const [before, tip] = points.slice(-2);
  const angle = Math.atan2(before.y - tip.y, before.x - tip.x);
  const barb = (turn: number): number[] => [tip.x + 6 * Math.cos(angle + turn), tip.y + 6 * Math.sin(angle + turn)];
  return [barb(-0.45), [tip.x, tip.y], barb(0.45), [NaN, NaN]];
}

function boxMarks(boxes: readonly Box[], role: GraphNode['role']): Plot.Markish[] {
  const { fill, stroke, text } = NODE_COLOURS[role];
  const own = boxes.filter((box) => box.role === role);
  const sides = own.map(({ x, y, width, height }) => [x - width / 2, x + width / 2, y - height / 2, y + height / 2]);
  const rounding = role === 'factor' ? 2 : 14;
  return [
    Plot.rect(sides, { x1: '0', x2: '1', y1: '2', y2: '3', rx: rounding, fill, stroke, strokeWidth: 1.5 }),
    Plot.text(own, { x: 'x', y: 'y', text: 'label', fill: text }),
  ];
}

/**
 * Draws a factor graph of up to 200 nodes. Factors are dark boxes, and observed variables are shaded.
 *
 * @example
 * ```ts
 * const svg = plotFactorGraph(factorGraph(river, flow.slice(0, 3)));
 * ```
 * @param graph What `factorGraph` gives, or any backend whose nodes hold strings.
 * @returns The text of an SVG image.
 * @group Plots
 */
export function plotFactorGraph(graph: ModelBackend, options: FactorGraphOptions = {}): string {
  checkGraph(graph, 'plotFactorGraph');
  checkParameterNames(options, ['title', 'direction'], 'plotFactorGraph');
  const { title, direction = 'down' } = options;
  checkText(title, 'title');
  if (direction !== 'down' && direction !== 'right') refuseValue('direction', '"down" or "right"', direction);
  const advice = 'Draw the model on a few data points, or use factorGraphToDot.';
  checkCount(graph.variableCount + graph.factorCount, MOST_NODES, 'variables and factors', advice);
  checkCount(graph.connectionCount, MOST_EDGES, 'connections', advice);

  const { boxes, routes, size } = arrange(graph, direction);
  const titleWidth = Math.min(textWidth(title ?? '', 16), 4 * SMALLEST_SIDE);
  const width = Math.ceil(Math.max(size[0], titleWidth)) + 2 * EDGE;
  const heading = new Heading(title, [], width);
  const [marginTop, side] = [heading.height + EDGE / 2, (width - size[0]) / 2];
  const marks = [
    ...routeMarks(routes),
    ...(['factor', 'latent', 'observed'] as const).flatMap((role) => boxMarks(boxes, role)),
    ...heading.marks(side, marginTop),
  ];
  const frame = { width, height: marginTop + size[1] + EDGE, marginTop, marginBottom: EDGE };
  const [x, y] = [{ domain: [0, size[0]] }, { domain: [size[1], 0] }];
  return toSvg({ ...frame, marginLeft: side, marginRight: side, axis: null, x, y, marks }, title || 'A factor graph');
}

import { LimitExceededError } from 'marginalia/core';
import { dot, length, minus, scale, unit } from './faces.js';
import type { Tableau } from './tableau.js';

/** A corner counts once for each way of choosing n of the faces that meet in it. */
const MOST_CORNERS = 1024;

export interface Vertex {
  readonly point: readonly number[];
  /** The positions of the faces on which it lies. */
  readonly faces: readonly number[];
}

/** The vertices of a bounded polytope, found by walking along its edges. */
export function findVertices(start: Tableau): Vertex[] {
  const reached = new Map([[start.key(), start]]);
  const vertices = new Map<string, Vertex>();
  for (const tableau of reached.values()) {
    if (reached.size > MOST_CORNERS) {
      throw new LimitExceededError(`The corners and volume of a polytope are limited to ${MOST_CORNERS} corners.`);
    }
    const faces = tableau.touching();
    vertices.set(faces.join(), { point: tableau.point(), faces });
    for (const next of tableau.neighbours()) if (!reached.has(next.key())) reached.set(next.key(), next);
  }
  return [...vertices.values()];
}

/** The size of a face of any dimension, and orthonormal directions that span it. */
interface Measure {
  readonly size: number;
  readonly span: readonly number[][];
}

/** The largest sets of vertices, short of all, that share a face. */
function facetsOf(vertices: readonly Vertex[]): Vertex[][] {
  const sides = [...new Set(vertices.flatMap(({ faces }) => faces))]
    .map((face) => vertices.filter(({ faces }) => faces.includes(face)))
    .filter((side) => side.length < vertices.length)
    .sort((a, b) => b.length - a.length);
  const facets: Vertex[][] = [];
  for (const side of sides) if (!facets.some((facet) => side.every((v) => facet.includes(v)))) facets.push(side);
  return facets;
}

/** A polytope is made of the pyramids from one vertex to the facets that do not hold it, and so is each facet. */
export function volumeOf(all: readonly Vertex[], dimension: number): number {
  const known = new Map<string, Measure>();
  const measure = (vertices: readonly Vertex[]): Measure => {
    const [apex] = vertices;
    const key = apex.faces.filter((face) => vertices.every(({ faces }) => faces.includes(face))).join();
    const found = vertices.length === 1 ? { size: 1, span: [] } : known.get(key);
    if (found) return found;
    const pyramids = facetsOf(vertices)
      .filter((facet) => !facet.includes(apex))
      .map((facet) => {
        const { size, span } = measure(facet);
        const rise = span.reduce((rest, u) => minus(rest, scale(u, dot(rest, u))), minus(apex.point, facet[0].point));
        // Vertices that are distinct can still round to one point.
        const height = length(rise);
        return { size: (size * height) / (span.length + 1), span: [...span, height > 0 ? unit(rise) : rise] };
      })
      .sort((a, b) => b.size - a.size);
    const result = { size: pyramids.reduce((total, { size }) => total + size, 0), span: pyramids[0].span };
    known.set(key, result);
    return result;
  };
  const { size, span } = measure(all);
  return span.length === dimension ? size : 0;
}

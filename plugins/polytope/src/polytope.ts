import { callStencil, checkFinite, checkParameterNames, Domain, InvalidInputError } from 'marginalia/core';
import { LimitExceededError, NotComputableError, readPoint, Rectangle, refuseValue } from 'marginalia/core';
import { registerDomain, SetdiffDomain, toMatrix, toVector } from 'marginalia/core';
import type { MatrixLike, OpenOption, PointShape, Stencil, VectorLike } from 'marginalia/core';
import { axis, dot, excess, unit, type Face } from './faces.js';
import { feasiblePoint, Tableau } from './tableau.js';
import { findVertices, volumeOf, type Vertex } from './vertices.js';

const MOST_DIMENSIONS = 64;
const MOST_COEFFICIENTS = 1024;

export const isWithinLimits = (faces: number, dimension: number): boolean =>
  dimension <= MOST_DIMENSIONS && faces * dimension <= MOST_COEFFICIENTS;

/**
 * The options of a {@link Polytope}.
 * @group Polytopes
 */
export interface PolytopeOptions {
  /** Whether the inequalities are strict: one answer for all, or one for each. The default is false. */
  readonly open?: boolean | readonly boolean[];
}

function readFaces(A: MatrixLike, b: VectorLike, options: PolytopeOptions): Face[] {
  checkParameterNames(options, ['open'], 'A polytope');
  const normals = toMatrix(A, 'A');
  const offsets = toVector(b, 'b', normals.length);
  if (!isWithinLimits(normals.length, normals[0].length)) {
    throw new LimitExceededError(
      `A polytope may have ${MOST_DIMENSIONS} dimensions and ${MOST_COEFFICIENTS} coefficients, ` +
        `but A is ${normals.length} by ${normals[0].length}.`,
    );
  }
  const strict: unknown[] = Array.isArray(options.open) ? options.open : offsets.map(() => options.open ?? false);
  if (strict.length !== offsets.length || strict.some((open) => typeof open !== 'boolean')) {
    refuseValue('open', 'true, false, or one of them for each face', options.open);
  }
  return normals.map((normal, i) => {
    if (!normal.some(Boolean)) throw new InvalidInputError(`The normal of face ${i} must not be zero.`);
    return Object.freeze({ normal: Object.freeze(normal), offset: offsets[i], open: strict[i] === true });
  });
}

/**
 * The vectors x with A x ≤ b: a convex set with flat sides, which may be unbounded or empty.
 *
 * @example
 * ```ts
 * const triangle = new Polytope([[-1, 0], [0, -1], [1, 2]], [0, 0, 4]);
 * triangle.volume(); // 4
 * ```
 * @group Polytopes
 */
@registerDomain('Polytope')
export class Polytope extends Domain<number[]> {
  /** The inequalities, one for each row of A. */
  readonly faces: readonly Face[];
  private empty?: boolean;
  private box?: Rectangle;
  private vertices?: Vertex[];

  /** A may have 64 columns and 1024 entries. */
  constructor(A: MatrixLike, b: VectorLike, options: PolytopeOptions = {}) {
    super();
    this.faces = Object.freeze(readFaces(A, b, options));
  }

  /** Whether `x` satisfies every inequality. */
  contains(x: unknown): boolean {
    const at = readPoint(x, this.pointShape()) as number[] | undefined;
    const holds = ({ normal, offset, open }: Face): boolean =>
      open ? dot(normal, at as number[]) < offset : dot(normal, at as number[]) <= offset;
    // The box is exact, and keeps out what only the rounding of a sum lets in.
    return at !== undefined && this.faces.every(holds) && this.boundingBox().contains(at);
  }

  override pointShape(): PointShape {
    return [this.faces[0].normal.length];
  }

  override isEmpty(): boolean {
    return (this.empty ??= !feasiblePoint(this.faces, this.dimension()));
  }

  override definingValues(): readonly unknown[] {
    return this.faces.map(({ normal, offset, open }) => [normal, offset, open]);
  }

  override interior(): Polytope {
    return polytopeOf(this.faces.map((face) => ({ ...face, open: true })));
  }

  override closure(): Polytope {
    return this.isEmpty() ? this : polytopeOf(this.faces.map((face) => ({ ...face, open: false })));
  }

  override boundary(): Domain<number[]> {
    return new SetdiffDomain(this.closure(), this.interior());
  }

  /** The smallest box, with infinite ends where the polytope is unbounded. */
  override boundingBox(): Rectangle {
    if (this.box) return this.box;
    const size = this.dimension();
    const tableau = this.isEmpty() ? undefined : Tableau.of(this.faces, size);
    const end = (along: number, sign: number): number => {
      if (!tableau) return -sign * Infinity;
      const unbounded = tableau.climb({ normal: axis(size, along, sign), offset: 0 }) === 'unbounded';
      return unbounded ? sign * Infinity : tableau.point()[along];
    };
    const [lower, upper] = [-1, 1].map((sign) => Array.from({ length: size }, (_, along) => end(along, sign)));
    return (this.box = new Rectangle(lower, upper));
  }

  /** Whether the polytope fits in a finite box. */
  isBounded(): boolean {
    const { lower, upper } = this.boundingBox();
    return this.isEmpty() || [...lower, ...upper].every(Number.isFinite);
  }

  override corners(): number[][] {
    return this.isEmpty() ? [] : this.findVertices().map(({ point }) => [...point]);
  }

  override volume(): number {
    if (this.interior().isEmpty()) return 0;
    return this.isBounded() ? volumeOf(this.findVertices(), this.dimension()) : Infinity;
  }

  /** The normal of the nearest face. */
  override normal(x: VectorLike): number[] {
    const at = toVector(x, 'x', this.dimension());
    return unit(this.faces.reduce((a, b) => (excess(b, at) > excess(a, at) ? b : a)).normal);
  }

  override choice(): number[] {
    const guesses = [this.interior(), this].map(({ faces }) => feasiblePoint(faces, this.dimension()));
    return guesses.find((x) => this.contains(x)) ?? super.choice();
  }

  override displayStencil(): Stencil {
    const open = this.faces.map((face) => face.open);
    const [A, b] = [this.faces.map(({ normal }) => normal), this.faces.map(({ offset }) => offset)];
    return callStencil(
      'Polytope',
      A,
      b,
      ...(open.includes(true) ? [{ open: open.includes(false) ? open : true }] : []),
    );
  }

  /** Whether `x` is within the tolerance of the inner side of every face. */
  protected override isNear(x: unknown, tolerance: number): boolean {
    const at = readPoint(x, this.pointShape()) as number[] | undefined;
    return at !== undefined && !this.isEmpty() && this.faces.every((face) => excess(face, at) <= tolerance);
  }

  private findVertices(): Vertex[] {
    if (!this.isBounded()) throw new NotComputableError(`${this} is unbounded, so it has no list of corners.`);
    return (this.vertices ??= findVertices(Tableau.of(this.faces, this.dimension()) as Tableau));
  }
}

/**
 * The vectors x on one side of a plane: `normal · x ≤ offset`, or `<` if it is open.
 *
 * @example
 * ```ts
 * new HalfSpace([1, -1], 0).contains([2, 3]); // true, since 2 ≤ 3
 * ```
 * @group Polytopes
 */
@registerDomain('HalfSpace')
export class HalfSpace extends Polytope {
  /** @param normal Points outwards. It need not have length 1. */
  constructor(normal: VectorLike, offset: number, options?: OpenOption) {
    super([toVector(normal, 'normal')], [checkFinite(offset, 'offset')], options);
  }

  override distanceTo(x: VectorLike): number {
    return Math.max(excess(this.faces[0], toVector(x, 'x', this.dimension())), 0);
  }

  override displayStencil(): Stencil {
    const [{ normal, offset, open }] = this.faces;
    return ['{x : ', normal, open ? ' · x < ' : ' · x ≤ ', offset, '}'];
  }
}

/** The polytope with one or more faces, in the most specific class. */
export function polytopeOf(faces: readonly Face[]): Polytope {
  const [{ normal, offset, open }] = faces;
  if (faces.length === 1) return new HalfSpace(normal, offset, { open });
  const [A, b] = [faces.map((face) => face.normal), faces.map((face) => face.offset)];
  return new Polytope(A, b, { open: faces.map((face) => face.open) });
}

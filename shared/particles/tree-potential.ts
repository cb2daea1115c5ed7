/** The potential of particles at one another, in N log N steps (Barnes & Hut 1986, with the shared lists of Barnes 1990). */
import { square } from '../numerics/elementary.ts';

/** kpc (km/s)² per solar mass. */
const G = 4.30091727e-6;
const LEAF_SIZE = 24;
/** A cell counts as a point from this many of its radii away. With fewer particles than EXACT_UP_TO, none does. */
const [OPENING, EXACT_UP_TO] = [3, 5000];

interface Cell {
  readonly first: number;
  readonly end: number;
  /** Of mass, with the mass as its fourth number. */
  readonly centre: readonly number[];
  readonly radius: number;
  readonly halves: readonly Cell[];
}

/** `points` holds x, y, z and m of each particle. They are reordered, and `order` with them. */
function buildCell(points: Float64Array, order: Uint32Array, first: number, end: number): Cell {
  const [low, high, moment] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY, 0].map((start) => [
    start,
    start,
    start,
  ]);
  let mass = 0;
  for (let at = 4 * first; at < 4 * end; at += 4) {
    mass += points[at + 3];
    for (let k = 0; k < 3; k++) {
      low[k] = Math.min(low[k], points[at + k]);
      high[k] = Math.max(high[k], points[at + k]);
      moment[k] += points[at + 3] * points[at + k];
    }
  }
  const centre = [...moment.map((value, k) => (mass > 0 ? value / mass : low[k])), mass];
  let radius2 = 0;
  for (let at = 4 * first; at < 4 * end; at += 4)
    radius2 = Math.max(
      radius2,
      square(points[at] - centre[0]) + square(points[at + 1] - centre[1]) + square(points[at + 2] - centre[2]),
    );
  const sides = high.map((value, k) => value - low[k]);
  const axis = sides.indexOf(Math.max(...sides));
  let split = first;
  for (let i = first; end - first > LEAF_SIZE && i < end; i++) {
    if (points[4 * i + axis] >= low[axis] + sides[axis] / 2) continue;
    for (let k = 0; k < 4; k++) [points[4 * i + k], points[4 * split + k]] = [points[4 * split + k], points[4 * i + k]];
    [order[i], order[split]] = [order[split], order[i]];
    split++;
  }
  const halves =
    split > first && split < end ? [buildCell(points, order, first, split), buildCell(points, order, split, end)] : [];
  return { first, end, centre, radius: Math.sqrt(radius2), halves };
}

function depthAt(sources: Float64Array, length: number, x: number, y: number, z: number, softening2: number): number {
  let depth = 0;
  for (let at = 0; at < length; at += 4) {
    const distance2 = square(sources[at] - x) + square(sources[at + 1] - y) + square(sources[at + 2] - z) + softening2;
    if (distance2 > 0) depth += sources[at + 3] / Math.sqrt(distance2);
  }
  return depth;
}

/** In (km/s)². Without softening, particles in the same place do not feel each other. */
export function treePotential(
  { m, x, y, z }: Record<'m' | 'x' | 'y' | 'z', Float64Array>,
  softeningKpc: number,
): Float64Array {
  const [points, order, potential] = [
    new Float64Array(4 * m.length),
    Uint32Array.from(m.keys()),
    new Float64Array(m.length),
  ];
  for (let i = 0; i < m.length; i++) points.set([x[i], y[i], z[i], m[i]], 4 * i);
  const root = buildCell(points, order, 0, m.length);
  const sources = new Float64Array(points.length);
  const opening = m.length > EXACT_UP_TO ? OPENING : Number.POSITIVE_INFINITY;
  let length = 0;
  const gather = (cell: Cell, target: Cell): void => {
    const { centre } = cell;
    const distance2 =
      square(centre[0] - target.centre[0]) +
      square(centre[1] - target.centre[1]) +
      square(centre[2] - target.centre[2]);
    if (distance2 > square(opening * cell.radius + target.radius))
      for (let k = 0; k < 4; k++) sources[length++] = centre[k];
    else if (cell.halves.length > 0) for (const half of cell.halves) gather(half, target);
    else for (let at = 4 * cell.first; at < 4 * cell.end; at++) sources[length++] = points[at];
  };
  const visit = (cell: Cell): void => {
    // Neighbours share one list of sources.
    if (cell.end - cell.first > 4 * LEAF_SIZE && cell.halves.length > 0) {
      for (const half of cell.halves) visit(half);
      return;
    }
    length = 0;
    gather(root, cell);
    for (let i = cell.first; i < cell.end; i++) {
      const own = softeningKpc > 0 ? points[4 * i + 3] / softeningKpc : 0;
      potential[order[i]] =
        -G *
        (depthAt(sources, length, points[4 * i], points[4 * i + 1], points[4 * i + 2], square(softeningKpc)) - own);
    }
  };
  visit(root);
  return potential;
}

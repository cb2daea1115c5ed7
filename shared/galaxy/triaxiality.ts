/**
 * The shape parameters of Quenneville, Liepold & Ma (2022). With q′ the flattening of the flattest Gaussian on the sky,
 * T = (1−p²)/(1−q²), Tmaj = (1−u²)/(1−p²) and Tmin = (u²q′² − q²)/(p² − q²). Their limits of 0 and 1 are those of p and u.
 */
import { brief } from '../formats/text.ts';
import { clamp, square } from '../numerics/elementary.ts';
import { flattestOf, type Shape } from './deprojection.ts';
import type { Mge } from './mge.ts';

export const TRIAXIALITY_NAMES = ['T', 'Tmaj', 'Tmin'] as const;
export type Triaxiality = Readonly<Record<(typeof TRIAXIALITY_NAMES)[number], number>>;

/** At exactly 0 or 1 two axes are equal, or one lies in the sky, and the viewing angles are 0/0. */
const MARGIN = 1e-4;
const inside = (value: number): number => clamp(value, MARGIN, 1 - MARGIN);

/** q > 0 needs this to be below q′². */
const slant = ({ T, Tmaj, Tmin }: Triaxiality, flattest: number): number =>
  (1 - inside(T)) * inside(Tmin) + square(flattest) * inside(T) * inside(Tmaj);

/** Which of the three makes a shape impossible for an MGE, and the range it must lie in. */
export function triaxialityFault(shape: Triaxiality, mge: Mge): { parameter: string; allowed: string } | undefined {
  const outside = TRIAXIALITY_NAMES.find((name) => !(shape[name] >= 0 && shape[name] <= 1));
  if (outside) return { parameter: outside, allowed: `0 <= ${outside} <= 1` };
  const o = flattestOf(mge);
  if (slant(shape, o) < square(o)) return undefined;
  const most = (square(o) * (1 - inside(shape.T) * inside(shape.Tmaj))) / (1 - inside(shape.T));
  return { parameter: 'Tmin', allowed: `0 <= Tmin < ${brief(most)} for this T and Tmaj, where q reaches 0` };
}

export function shapeFromTriaxiality(shape: Triaxiality, mge: Mge): Shape {
  const o = flattestOf(mge);
  const eccentricity2 = (1 - square(o)) / (1 - slant(shape, o));
  return {
    p: Math.sqrt(1 - inside(shape.T) * eccentricity2),
    q: Math.sqrt(1 - eccentricity2),
    u: Math.sqrt(1 - inside(shape.Tmaj) * inside(shape.T) * eccentricity2),
  };
}

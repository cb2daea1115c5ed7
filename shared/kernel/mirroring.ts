/** The mirror images of an orbit in a triaxial galaxy (Quenneville, Liepold & Ma 2022, section 4). */
import type { Vector } from '../galaxy/sky.ts';
import type { OrbitClass } from './flight.ts';

/** Reflecting one of these axes alone would turn a tube round, so its image also runs backwards in time. */
export function reversingAxes(orbitClass: OrbitClass, isRotating: boolean): number[] {
  if (isRotating || orbitClass === 'z-tube') return [0, 1];
  if (orbitClass === 'x-tube') return [1, 2];
  return orbitClass === 'y-tube' ? [0, 2] : [];
}

/** Half of the images, as signs of position and velocity. The rest are their opposites through the centre. */
export function imagePairs(orbitClass: OrbitClass, isRotating: boolean): { position: Vector; velocity: Vector }[] {
  const all: Vector[] = [
    [1, 1, 1],
    [1, 1, -1],
    [1, -1, 1],
    [1, -1, -1],
  ];
  return all.slice(0, imageCount(isRotating) / 2).map((position) => {
    const time = reversingAxes(orbitClass, isRotating).reduce((sign, axis) => sign * position[axis], 1);
    return { position, velocity: [time * position[0], time * position[1], time * position[2]] };
  });
}

/** A rotating figure is symmetric only under a half turn and in its plane. */
export const imageCount = (isRotating: boolean): number => (isRotating ? 4 : 8);

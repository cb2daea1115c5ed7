/** The steps that every kind of data share: the grid, and the direction of the major axis on it. */
import { pixelCentre } from '../formats/aperture.ts';
import { brief } from '../formats/text.ts';
import type { Footprint, Psf } from '../galaxy/sky.ts';
import { largest, smallest } from '../numerics/arrays.ts';
import { gridOf, type Pixels } from './pixel-grid.ts';
import { fitPositionAngle, type PositionAngle } from './position-angle.ts';

export interface Placement {
  readonly psf: Psf;
  /** The angle of the major axis, counter-clockwise from +y; `fit` finds it from the rotation. */
  readonly positionAngleDeg: number | 'fit';
  /** Added to the positions. */
  readonly offsetArcsec: readonly [x: number, y: number];
  warn(message: string): void;
}

export interface Oriented {
  readonly footprint: Footprint;
  readonly fitted?: PositionAngle;
}

const WEAK_ROTATION_DEG = 10;

export function orient(
  given: Pixels,
  velocitiesKmS: Float64Array,
  { psf, positionAngleDeg, offsetArcsec, warn }: Placement,
): Oriented {
  const [xArcsec, yArcsec] = [given.xArcsec, given.yArcsec].map((values, axis) =>
    values.map((value) => value + offsetArcsec[axis]),
  );
  const { aperture, binOfPixel } = gridOf({ ...given, xArcsec, yArcsec }, 0);
  if ([xArcsec, yArcsec].some((values) => smallest(values) >= 0 || largest(values) <= 0))
    warn("the origin is at or beyond the edge of the field; if it is not the galaxy's centre, give --offset");
  // From the grid, so that the order of the file's rows makes no difference.
  const used = [...binOfPixel.keys()].filter((pixel) => binOfPixel[pixel] > 0);
  const fitted =
    positionAngleDeg === 'fit'
      ? fitPositionAngle(
          used.map((pixel) => pixelCentre(aperture, pixel)[0]),
          used.map((pixel) => pixelCentre(aperture, pixel)[1]),
          used.map((pixel) => velocitiesKmS[binOfPixel[pixel] - 1]),
        )
      : undefined;
  if (fitted && fitted.errorDeg > WEAK_ROTATION_DEG)
    warn(`the rotation fixes the position angle only to ±${brief(fitted.errorDeg)}°; give that of the image with --pa`);
  const angleDeg = 90 - (fitted?.angleDeg ?? Number(positionAngleDeg));
  return {
    fitted,
    footprint: { aperture: { ...aperture, angleDeg }, binOfPixel, spatialBins: velocitiesKmS.length, psf },
  };
}

import { physicalValue } from '../config/parameters.ts';
import type { Study, Values } from '../config/study.ts';
import { brief } from '../formats/text.ts';
import { bundleCount, columnCount, type OrbitSettings, orbitsPerBundle } from '../orbits/library-spec.ts';
import type { ModelResult } from './model-row.ts';
import { valuesKey } from './search.ts';

/** A Gaussian has this much beyond 2.6σ; the default histogram reaches at least 3σ. */
const MOST_CLIPPED_LIGHT = 0.01;

/** A rule of thumb: with less, chi² moves by a tenth and more when the start points shift. */
export const isSmallLibrary = (orbits: OrbitSettings): boolean =>
  columnCount(orbits, false) < 1000 || bundleCount(orbits) * orbitsPerBundle(orbits) < 2000;

export const SMALL_LIBRARY_CURE = 'surveys use nE, nI2, nI3 = 21, 10, 7 with dithering 3 to 5';

/** Well beyond what noise, or a finite library, gives. */
export const isPoorFit = ({ kinchi2 }: ModelResult, observations: number): boolean => kinchi2 > 2 * observations;

/** What a careful reader would want to know before believing a best model. */
export function cautionsAbout({ parameters, orbits }: Study, model: ModelResult & { values: Values }): string[] {
  const { values, clippedLight, unmetLightRows, failedOrbits } = model;
  const cautions = parameters.flatMap((parameter) => {
    const { column, range } = parameter;
    const ends = range && range.low < range.high ? [range.low, range.high] : [];
    const end = ends.findIndex((raw) => valuesKey([physicalValue(parameter, raw)]) === valuesKey([values[column]]));
    return end < 0
      ? []
      : [`${column} is at the ${['lower', 'upper'][end]} end of its range, so the best fit may lie beyond it`];
  });
  if (clippedLight > MOST_CLIPPED_LIGHT) {
    cautions.push(
      `${brief(100 * clippedLight, 2)}% of its light is too fast for the histograms, which biases ml upwards; raise hist_width`,
    );
  }
  if (isSmallLibrary(orbits)) cautions.push(`its library is too small for science: ${SMALL_LIBRARY_CURE}`);
  if (unmetLightRows > 0)
    cautions.push(
      `it misses ${unmetLightRows} of the light constraints by over three times the error; a larger library may meet more`,
    );
  if (failedOrbits > 0)
    cautions.push(
      `${failedOrbits} of its orbits did not conserve energy and were left out; a smaller accuracy may save them`,
    );
  return cautions;
}

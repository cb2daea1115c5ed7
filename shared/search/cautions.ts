import { physicalValue } from '../config/parameters.ts';
import type { Study, Values } from '../config/study.ts';
import { brief } from '../formats/text.ts';
import type { ModelResult } from './model-row.ts';
import { valuesKey } from './next-batch.ts';

/** A Gaussian has this much beyond 2.6σ; the default histogram reaches at least 3σ. */
const MOST_CLIPPED_LIGHT = 0.01;

/** What a careful reader would want to know before believing a best model. */
export function cautionsAbout({ parameters }: Study, model: ModelResult & { values: Values }): string[] {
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

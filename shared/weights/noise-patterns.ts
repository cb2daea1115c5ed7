/**
 * Other noise z in the data would change a model's chi² by about 2z·e, where e are its residuals. The variance of that
 * between two models is Vuong's (1989), which holds even if neither is exactly right. With patterns z that are the same
 * for every model, a few numbers for each are enough to compare any two.
 */

import { range } from '../numerics/arrays.ts';
import { RandomStream } from '../numerics/random.ts';

const PATTERNS = 24;
const PATTERN_STREAM = -6;

export function noiseChi2Of(residuals: Float64Array): number[] {
  const random = new RandomStream(0, PATTERN_STREAM);
  return range(PATTERNS).map(() => {
    let product = 0;
    for (const residual of residuals) product += random.uniform() < 0.5 ? residual : -residual;
    return Number((2 * product).toFixed(2));
  });
}

const SHORT = (3 - Math.sqrt(5)) / 2;

/**
 * Golden-section search for a minimum, started from a guess inside the interval (Kiefer 1953).
 * It yields each point to try and is resumed with the value there, so that many searches can share the kernel.
 */
export function* goldenSection(
  { low, guess, high }: { low: number; guess: number; high: number },
  relativeTolerance: number,
): Generator<number, number, number> {
  let [left, best, right] = [low, guess, high];
  let bestValue = yield best;
  while (right - left > 2 * relativeTolerance * Math.abs(best)) {
    const goRight = right - best > best - left;
    const trial = best + SHORT * ((goRight ? right : left) - best);
    const value = yield trial;
    if (value < bestValue) {
      if (goRight) left = best;
      else right = best;
      [best, bestValue] = [trial, value];
    } else if (goRight) right = trial;
    else left = trial;
  }
  return best;
}

/** The generators propose raw points; next-batch.ts drops those that are invalid or already known. */

import type { Parameter } from '../config/study.ts';
import { cartesianProduct } from '../numerics/arrays.ts';
import { clamp, log10 } from '../numerics/elementary.ts';

export type Point = readonly number[];

/** Lets a move that equals `minstep` but for round-off count as one. */
const SLACK = 1 - 1e-9;

/** Removes the round-off of adding steps, so that 0.48 − 0.04 is 0.44 by whichever route it is reached. */
export function tidy(raw: number, scale: number): number {
  const decimals = 11 - Math.floor(log10(Math.max(Math.abs(raw), scale)));
  return decimals > 0 && decimals <= 100 ? Number(raw.toFixed(decimals)) + 0 : Number(raw.toPrecision(12));
}

type Range = NonNullable<Parameter['range']>;

/** Where a move ends once clipped to the range; nowhere if that is too short a move. */
function move({ low, high, step, leastStep }: Range, from: number, by: number): number[] {
  const to = clamp(tidy(from + by, step), low, high);
  return to !== from && Math.abs(to - from) >= SLACK * leastStep ? [to] : [];
}

/** A `minstep` of 0 would allow halving for ever; a millionth of the step is far below the noise in chi². */
const MAX_HALVINGS = 20;

/** The step after so many rounds, in each of which it was halved if it stayed at or above its least. */
function halvedStep({ step, leastStep }: Range, rounds: number): number {
  let halved = step;
  for (let round = 0; round < Math.min(rounds, MAX_HALVINGS) && halved / 2 >= SLACK * leastStep; round++) halved /= 2;
  return halved;
}

export const canHalve = (parameters: readonly Parameter[], rounds: number): boolean =>
  parameters.some(({ range }) => range && halvedStep(range, rounds + 1) < halvedStep(range, rounds));

/** `LegacyGridSearch`: one step down and one up from each centre, in one parameter at a time. */
export function axisSteps(parameters: readonly Parameter[], centres: readonly Point[], halvings: number): Point[] {
  return parameters.flatMap(({ range }, i) => {
    if (!range) return [];
    const step = halvedStep(range, halvings);
    return centres.flatMap((centre) =>
      [-step, step].flatMap((by) => move(range, centre[i], by)).map((to) => centre.with(i, to)),
    );
  });
}

/** `GridWalk`: every combination of a step down, none, and a step up. */
export function neighbourhood(parameters: readonly Parameter[], centre: Point): Point[] {
  return cartesianProduct(
    parameters.map(({ range }, i) =>
      range ? [...move(range, centre[i], -range.step), centre[i], ...move(range, centre[i], range.step)] : [centre[i]],
    ),
  );
}

function stepsToEnd(range: Range, from: number, by: number): number[] {
  const steps: number[] = [];
  for (let next = move(range, from, by); next.length > 0; next = move(range, next[0], by)) steps.push(next[0]);
  return steps;
}

/** `FullGrid`: every combination of steps from the centre to both ends of each range. */
export function fullGrid(parameters: readonly Parameter[], centre: Point): Point[] {
  return cartesianProduct(
    parameters.map(({ range }, i) =>
      range
        ? [
            ...stepsToEnd(range, centre[i], -range.step).reverse(),
            centre[i],
            ...stepsToEnd(range, centre[i], range.step),
          ]
        : [centre[i]],
    ),
  );
}

/** What the models on one library say about its best `ml`, which costs only solves to find. */
import type { Values } from '../config/study.ts';
import { groupBy } from '../numerics/arrays.ts';
import { clamp, exp, log, square } from '../numerics/elementary.ts';
import { type Search, type Tried, valuesKey } from './search.ts';
import type { Space } from './space.ts';

export interface Profile {
  /** As in the table, with the `ml` at which its orbits were integrated. */
  readonly values: Values;
  /** Of the physical values at its best `ml`. */
  readonly place: readonly number[];
  /** The least chi² over `ml`; NaN if all its models failed. */
  readonly chi2: number;
  /** How far that may be from what more models would find. */
  readonly doubt: number;
  readonly logMl: number;
  readonly logMlDoubt: number;
  /** chi² rises by this times the square of the step in ln `ml`; NaN if its least is not enclosed. */
  readonly curvature: number;
  /** Values of ln `ml` that would remove the doubt. */
  readonly next: readonly number[];
}

interface Rung {
  readonly at: number;
  readonly chi2: number;
}

type Least = Omit<Profile, 'values' | 'place'>;

/** In ln `ml`. Models closer together than this add nothing. */
const FINEST = 0.002;
/** How far to look for a neighbour of a lone model. */
const FIRST_REACH = 0.1;
/** Of the rise to a parabola's outer points: how wrong it may be at its vertex. */
const PARABOLA_ERROR = 0.03;

function parabola([a, b, c]: readonly Rung[]) {
  const slope = (b.chi2 - a.chi2) / (b.at - a.at);
  const curvature = ((c.chi2 - b.chi2) / (c.at - b.at) - slope) / (c.at - a.at);
  return {
    curvature,
    vertex: (a.at + b.at) / 2 - slope / (2 * curvature),
    valueAt: (at: number): number => a.chi2 + (at - a.at) * (slope + curvature * (at - b.at)),
  };
}

/** `rungs` rise in `ml`, and the best is between two others. */
function enclosed(rungs: readonly Rung[]): Least {
  const [below, best, above] = rungs;
  const { curvature, vertex, valueAt } = parabola(rungs);
  if (!(curvature > 0))
    return {
      chi2: best.chi2,
      doubt: 0,
      logMl: best.at,
      logMlDoubt: above.at - below.at,
      curvature: Number.NaN,
      next: [],
    };
  const gain = best.chi2 - valueAt(vertex);
  const step = Math.min(best.at - below.at, above.at - best.at) / 3;
  const doubt = gain / 2 + PARABOLA_ERROR * curvature * square(3 * step);
  // Far from the least, chi² is no parabola, and one through such points dives too deep.
  return {
    chi2: best.chi2 - gain / 2,
    doubt,
    logMl: vertex,
    logMlDoubt: step / 2,
    curvature,
    next: [vertex, vertex - step, vertex + step],
  };
}

/** The best is the first of `rungs`, which lead away from it. `limit` is the end of the range beyond it. */
function open(rungs: readonly Rung[], limit: number): Least {
  const [best, second] = rungs;
  const reach = best.at - second.at;
  const bend = rungs.length > 2 ? parabola(rungs) : undefined;
  const share = clamp(bend && bend.curvature > 0 ? (bend.vertex - best.at) / reach : 3, -0.5, 3);
  const room = Math.max((limit - best.at) / reach, 0);
  const logMl = best.at + reach * Math.min(share, room);
  const gain =
    bend && bend.curvature > 0 ? best.chi2 - bend.valueAt(logMl) : (second.chi2 - best.chi2) * Math.min(share, room);
  const spread = (reach * Math.max(share, 1)) / 2;
  const doubt = Math.max(gain, PARABOLA_ERROR * (second.chi2 - best.chi2) * Math.min(room, 1));
  return {
    chi2: best.chi2,
    doubt,
    logMl,
    logMlDoubt: Math.abs(spread),
    curvature: Number.NaN,
    next: [logMl, logMl + spread, logMl - spread],
  };
}

function leastOf(rungs: readonly Rung[], [low, high]: readonly [number, number]): Least {
  const index = rungs.reduce((best, { chi2 }, i) => (chi2 < rungs[best].chi2 ? i : best), 0);
  const { at, chi2 } = rungs[index];
  if (low === high || rungs.length === 1) {
    const reach = low === high ? 0 : FIRST_REACH;
    return {
      chi2,
      doubt: reach && Math.abs(chi2) / 10,
      logMl: at,
      logMlDoubt: reach,
      curvature: Number.NaN,
      next: [at - reach, at + reach],
    };
  }
  if (index === 0) return open(rungs.slice(0, 3), low);
  return index === rungs.length - 1
    ? open(rungs.slice(-3).reverse(), high)
    : enclosed(rungs.slice(index - 1, index + 2));
}

/** One for each set of models that share a library. */
export function profilesOf(search: Search, space: Space, tried: readonly Tried[]): Profile[] {
  const others = search.parameters.filter(({ column }) => column !== 'ml');
  const groups = groupBy(tried, ({ values, libraryMl = 0 }) =>
    valuesKey([libraryMl, ...others.map(({ column }) => values[column])]),
  );
  return [...groups.values()].flatMap((models) => {
    const values = { ...models[0].values, ml: models[0].libraryMl ?? models[0].values.ml };
    const all = models.map((model) => ({ at: log(model.values.ml), chi2: model.chi2 })).sort((a, b) => a.at - b.at);
    const rungs = all.filter(({ chi2 }) => Number.isFinite(chi2));
    const nothing = {
      chi2: Number.NaN,
      doubt: 0,
      logMl: log(values.ml),
      logMlDoubt: 0,
      curvature: Number.NaN,
      next: [],
    };
    const least = rungs.length > 0 ? leastOf(rungs, space.logMlLimits) : nothing;
    const next = least.next
      .map((at) => clamp(at, ...space.logMlLimits))
      .filter((at) => all.every((rung) => Math.abs(rung.at - at) > FINEST));
    const place = space.placeOf(search.physical({ ...values, ml: exp(least.logMl) }, values.ml));
    return place.every(Number.isFinite) ? [{ ...least, next, values, place }] : [];
  });
}

/** Decides, from the models so far, what to compute next or why to stop. It integrates nothing and stores nothing. */
import { physicalValue, specificPoints } from '../config/parameters.ts';
import type { Parameter, SearchSettings, Values } from '../config/study.ts';
import { contentKey } from '../formats/envelope.ts';
import { largest, smallest } from '../numerics/arrays.ts';
import { log10 } from '../numerics/elementary.ts';
import { axisSteps, canHalve, fullGrid, neighbourhood, type Point, tidy } from './generators.ts';

export interface Proposal {
  readonly iteration: number;
  readonly values: Values;
}

/** `chi2` is the one that decides; NaN for a model that failed. */
export interface Tried extends Proposal {
  readonly chi2: number;
}

/** What a search carries from one batch to the next. It is forgotten when the search is set up differently. */
export interface SearchMemory {
  readonly setup: string;
  readonly halvings: number;
}

export interface Stop {
  readonly rule:
    | 'n_max_mods'
    | 'n_max_iter'
    | 'min_delta_chi2_abs'
    | 'min_delta_chi2_rel'
    | 'no_new_models'
    | 'no_model_succeeded'
    | 'budget_exhausted';
  readonly reason: string;
}

export interface Search {
  readonly parameters: readonly Parameter[];
  readonly settings: SearchSettings;
  /** Names the meaning of chi²; when it changes, a search that had converged goes on. */
  readonly fitKey: string;
  isValid(values: Values): boolean;
}

export type Batch = { readonly proposals: readonly Proposal[]; readonly memory: SearchMemory };

/** Equal for values that differ only by round-off. */
export const valuesKey = (values: readonly number[]): string => values.map((value) => value.toPrecision(10)).join();

function rawPoint(parameters: readonly Parameter[], values: Values): Point {
  return parameters.map(({ column, isLogarithmic }) =>
    isLogarithmic ? tidy(log10(values[column]), 1) : values[column],
  );
}

/** Turns points into proposals, each valid and seen for the first time. */
function noveltyFilter({ parameters, isValid }: Search, tried: readonly Tried[]) {
  const keyOf = (values: Values): string => valuesKey(parameters.map(({ column }) => values[column]));
  const seen = new Set(tried.map(({ values }) => keyOf(values)));
  // A value that was not moved keeps its bits, which log10 and back would not guarantee.
  const known = parameters.map(
    (parameter) =>
      new Map(tried.map(({ values }) => [valuesKey([values[parameter.column]]), values[parameter.column]])),
  );
  const physical = (raw: number, i: number): number => {
    const value = physicalValue(parameters[i], raw);
    return known[i].get(valuesKey([value])) ?? value;
  };
  return (points: readonly Point[], iteration: number): Proposal[] =>
    points.flatMap((point) => {
      const values = Object.fromEntries(parameters.map(({ column }, i) => [column, physical(point[i], i)]));
      const key = keyOf(values);
      if (seen.has(key)) return [];
      seen.add(key);
      return isValid(values) ? [{ iteration, values }] : [];
    });
}

function limitReached(
  { mostModels, lastIteration }: SearchSettings,
  models: number,
  iteration: number,
): Stop | undefined {
  if (models === 0) return undefined;
  if (models >= mostModels)
    return { rule: 'n_max_mods', reason: `the table has ${models} models, and n_max_mods is ${mostModels}` };
  if (iteration >= lastIteration)
    return { rule: 'n_max_iter', reason: `iteration ${iteration} is done, and n_max_iter is ${lastIteration}` };
  return undefined;
}

function gainTooSmall(
  { leastGain, whichChi2 }: SearchSettings,
  good: readonly Tried[],
  iteration: number,
): Stop | undefined {
  const bestOf = (isLast: boolean): number =>
    smallest(good.filter((model) => (model.iteration === iteration) === isLast).map(({ chi2 }) => chi2));
  const [before, latest] = [bestOf(false), bestOf(true)];
  if (!leastGain || !Number.isFinite(before) || !Number.isFinite(latest)) return undefined;
  const gain = (before - latest) / (leastGain.kind === 'rel' ? before : 1);
  if (gain >= leastGain.amount) return undefined;
  const rule = `min_delta_chi2_${leastGain.kind}` as const;
  return { rule, reason: `iteration ${iteration} improved ${whichChi2} by less than ${rule} (${leastGain.amount})` };
}

/** `centres` are the models within the threshold, in the table's order. */
function pointsAround(
  { parameters, settings }: Search,
  best: Point,
  centres: readonly Point[],
  halvings: number,
): Point[] {
  if (settings.generator === 'LegacyGridSearch') return axisSteps(parameters, centres, halvings);
  return (settings.generator === 'GridWalk' ? neighbourhood : fullGrid)(parameters, best);
}

export function nextBatch(search: Search, tried: readonly Tried[], earlier?: SearchMemory): Batch | Stop {
  const { parameters, settings } = search;
  const { generator, whichChi2, threshold } = settings;
  const setup = contentKey([
    search.fitKey,
    generator,
    whichChi2,
    threshold,
    parameters.map(({ column, range }) => [column, range]),
  ]);
  const memory = earlier?.setup === setup ? earlier : { setup, halvings: 0 };
  const last = Math.max(-1, largest(tried.map(({ iteration }) => iteration)));
  const limit = limitReached(settings, tried.length, last);
  const novel = noveltyFilter(search, tried);

  // The configured point, or the whole list. A user who changes either gets it added to the table.
  const starts = specificPoints(parameters, settings.specificMode);
  const first = novel(starts, last + 1);
  if (generator === 'SpecificModels' && first.length === 0)
    return { rule: 'no_new_models', reason: 'every listed model is in the table' };
  if (limit) return limit;
  if (first.length > 0) {
    const goesOn = generator !== 'SpecificModels' && last + 2 <= settings.lastIteration;
    return {
      proposals: [...first, ...(goesOn ? novel(pointsAround(search, starts[0], starts, 0), last + 2) : [])],
      memory,
    };
  }

  const good = tried.filter(({ chi2 }) => Number.isFinite(chi2));
  if (good.length === 0) return { rule: 'no_model_succeeded', reason: `no model has a ${whichChi2} to search from` };
  const converged = memory === earlier ? gainTooSmall(settings, good, last) : undefined;
  if (converged) return converged;
  const best = good.reduce((leader, model) => (model.chi2 < leader.chi2 ? model : leader));
  const centres = good
    .filter(({ chi2 }) => chi2 - best.chi2 <= threshold)
    .map(({ values }) => rawPoint(parameters, values));
  for (let { halvings } = memory; ; halvings++) {
    const proposals = novel(pointsAround(search, rawPoint(parameters, best.values), centres, halvings), last + 1);
    if (proposals.length > 0) return { proposals, memory: { setup, halvings } };
    if (generator !== 'LegacyGridSearch' || !canHalve(parameters, halvings))
      return { rule: 'no_new_models', reason: `${generator} has no new model to propose` };
  }
}

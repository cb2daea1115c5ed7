/**
 * Samples of the posterior: exp(−chi²/2) with a flat prior inside each range. They are averaged over the functions that
 * chi² could be, given the noise of the libraries and the accident of which models the data's noise suits.
 */

import type { Values } from '../../config/study.ts';
import { range } from '../../numerics/arrays.ts';
import { exp, square } from '../../numerics/elementary.ts';
import { RandomStream } from '../../numerics/random.ts';
import { drawChi2, folded, probabilities } from '../posterior.ts';
import type { Search, Tried } from '../search.ts';
import type { LibraryCheck } from './convergence.ts';
import { libraryCheckOf } from './convergence.ts';
import { InferenceState } from './state.ts';

export interface PosteriorSample {
  /** As a row of the table has them; `Search.physical` gives the physical values. */
  readonly values: Values;
  readonly libraryMl: number;
}

export interface Posterior {
  /** All have the same weight, and their order is random. */
  readonly samples: readonly PosteriorSample[];
  /** The standard deviation of chi² from one library to the next. */
  readonly libraryNoise: number;
  readonly check: LibraryCheck;
}

const SAMPLES = 4000;
/** Each block of points is drawn apart from the others, since the cost goes with the cube of its size. */
const [BLOCKS, POINTS, DRAWS] = [10, 200, 40];
/** The points are spread wider than the posterior, so that they cover it whatever chi² turns out to be. */
const TEMPERATURE = 3;
const [CHAIN_STREAM, DRAW_STREAM] = [-4, -5];

/** Undefined until there are more usual libraries than a quadratic has coefficients. */
export function posteriorOf(search: Search, tried: readonly Tried[]): Posterior | undefined {
  const state = new InferenceState(search, tried);
  const { space, coefficients } = state;
  const fine = state.needsTuning ? undefined : state.fine();
  if (!fine || fine.known.length < coefficients) return undefined;
  const random = new RandomStream(search.seed, DRAW_STREAM);
  const visits = state.samplesOf(fine, TEMPERATURE, BLOCKS * POINTS, CHAIN_STREAM);
  if (visits.length === 0) return undefined;
  const weighted = range(BLOCKS).flatMap((block) => {
    const own = visits.filter((_, i) => Math.floor(i / 40) % BLOCKS === block);
    const candidates = own.map(({ point, chi2 }) => ({
      ...fine.predict(point),
      logDensity: -chi2 / (2 * TEMPERATURE),
    }));
    const draws = drawChi2({ model: { gp: fine.gp, chi2Of: Number }, random }, candidates, DRAWS);
    const accidents = fine.noiseChi2At(own.map(({ point }) => point));
    for (const draw of draws) {
      for (const accident of accidents) {
        const share = random.normal() / Math.sqrt(accidents.length);
        for (const [i, value] of accident.entries()) draw[i] += share * value;
      }
    }
    const weights = probabilities(candidates, draws);
    return own.map(({ point }, i) => ({ point, weight: weights[i] }));
  });
  const [low, high] = space.logMlLimits;
  const samples: PosteriorSample[] = [];
  let due = 0.5;
  for (const { point, weight } of weighted) {
    due += (weight * SAMPLES) / BLOCKS;
    if (due < 1) continue;
    const { logMl, error } = fine.bestMl(point);
    const centre = state.valuesAt(point, logMl);
    for (; due >= 1; due--) {
      // A step in ml is one along a library, on which every mass scales with it. It is reflected at the ends of the range.
      const stepped = logMl + Math.sqrt(square(error) + square(fine.logMlWidth)) * random.normal();
      const ml = space.ml ? exp(low + (high - low) * folded((stepped - low) / (high - low))) : centre.ml;
      samples.push({ values: { ...centre, ml }, libraryMl: centre.ml });
    }
  }
  return {
    samples: Array.from(random.permutation(samples.length), (i) => samples[i]),
    libraryNoise: fine.noise,
    check: libraryCheckOf(state, fine),
  };
}

/**
 * The moments are taken about the observed V and σ, which carry noise. To second order in that noise the fitted dispersion
 * comes out too high, by about 3(dσ/σ)². Shifting each target so that the expected slope of chi² vanishes at the truth
 * removes that, as a corrected score does (Nakamura 1990). The shifts are those for a Gaussian distribution.
 */

import { range, sum } from '../../numerics/arrays.ts';
import { exp, square } from '../../numerics/elementary.ts';
import { writeHermiteTerms } from './moments.ts';

const STEP = 0.25;
const VELOCITIES = range(65).map((i) => STEP * (i - 32));
/** The error of V or σ, as a share of σ, at which the second derivatives are taken. */
const SMALL = 0.01;
/** A larger error, which for V and σ is a quarter of σ, more likely masks a datum than describes its noise. */
const MAX_ERROR = 0.25 / Math.SQRT2;

function termsAt(w: number, orders: number): Float64Array {
  const terms = new Float64Array(orders);
  writeHermiteTerms(w, orders, terms, 0);
  return terms;
}

/** For noise in V and in σ: what its variance, times the weight of the row k, adds to the slope along the moment j. */
function slopesOf(orders: number): number[][][] {
  const gaussian = VELOCITIES.map((v) => (STEP * exp(-square(v) / 2)) / Math.sqrt(2 * Math.PI));
  const changes = range(orders).map((j) => {
    const term = VELOCITIES.map((v) => (STEP * termsAt(v, orders)[j]) / (2 * Math.sqrt(Math.PI)));
    // A change of shape keeps the light.
    return term.map((value, i) => value - sum(term) * gaussian[i]);
  });
  const slope = (shift: number, width: number, k: number, j: number): number => {
    const basis = VELOCITIES.map((v) => termsAt((v - shift) / width, orders)[k]);
    const moment = (losvd: readonly number[]): number => sum(losvd.map((value, i) => value * basis[i]));
    // The errors of h₁ and h₂ are those of V and σ over the observed σ.
    return moment(gaussian) * moment(changes[j]) * (k < 2 ? square(width) : 1);
  };
  return [
    [SMALL, 0],
    [0, SMALL],
  ].map(([a, b]) =>
    range(orders).map((k) =>
      range(orders).map((j) => (slope(a, 1 + b, k, j) + slope(-a, 1 - b, k, j)) / (2 * square(SMALL))),
    ),
  );
}

const known: number[][][][] = [];

/** What to add to the targets h₁, h₂, … of one bin, given their errors. */
export function noiseBias(errors: readonly number[]): number[] {
  const shares = errors.slice(0, 2).map((error) => (error > MAX_ERROR ? 0 : Math.SQRT2 * error));
  known[errors.length] ??= slopesOf(errors.length);
  return errors.map((own, j) => {
    const slope = sum(
      known[errors.length].flatMap((rows, n) => rows.map((row, k) => square(shares[n] / errors[k]) * row[j])),
    );
    return own > MAX_ERROR ? 0 : square(own) * slope;
  });
}

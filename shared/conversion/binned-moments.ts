/** Gauss-Hermite data on their way from a survey's files to ours. */
import type { Fault } from '../errors.ts';
import { brief, refuse } from '../formats/text.ts';
import { type GaussHermiteData, momentName } from '../kinematics/gauss-hermite/data.ts';
import { median, range } from '../numerics/arrays.ts';
import { type Oriented, orient, type Placement } from './orientation.ts';
import type { Pixels } from './pixel-grid.ts';

export interface Moments extends Pick<GaussHermiteData, 'values' | 'errors'> {
  /** Makes a fault that points at a bin, counted from 0. */
  fault(bin: number, problem: string, cure: string): Fault;
}

export interface MomentOptions extends Placement {
  /** By default all that the data have. */
  readonly orders?: number;
  /** In place of the median and of the fitted value. */
  readonly systemicKmS?: number;
  /** Added at the end. */
  readonly velocityOffsetKmS: number;
}

/** The error given to a moment that was not measured. It is so wide that it only keeps the moment plausible. */
const UNMEASURED_ERROR = 0.3;

/** Keeps the moments of these bins, in this order. */
export const inBins = ({ values, errors, fault }: Moments, bins: readonly number[]): Moments => ({
  values: values.map((column) => Float64Array.from(bins, (bin) => column[bin])),
  errors: errors.map((column) => Float64Array.from(bins, (bin) => column[bin])),
  fault: (bin, ...words) => fault(bins[bin], ...words),
});

/** Cut or padded to so many orders. Refuses what a fit would. */
export function checkedMoments(
  moments: Moments,
  { orders = moments.values.length, warn }: Pick<MomentOptions, 'orders' | 'warn'>,
): GaussHermiteData {
  const padded = (columns: readonly Float64Array[], otherwise: number) =>
    range(orders).map((k) => columns[k] ?? columns[0].map(() => otherwise));
  const [values, errors] = [padded(moments.values, 0), padded(moments.errors, UNMEASURED_ERROR)];
  refuse(
    range(values[0].length).flatMap((bin) =>
      range(orders).flatMap((k) => {
        const [name, value, error] = [momentName(k), values[k][bin], errors[k][bin]];
        if (!Number.isFinite(value) || (k === 1 && value <= 0))
          return [moments.fault(bin, `${name} is ${value}`, 'Mend it, or leave the bin out')];
        return error > 0 && Number.isFinite(error)
          ? []
          : [moments.fault(bin, `the error of ${name} is ${error}`, 'Give a positive error, or leave the bin out')];
      }),
    ),
  );
  const blank = range(Math.min(orders, moments.values.length)).filter(
    (k) => k >= 2 && values[k].every((value) => value === 0) && median(errors[k]) < UNMEASURED_ERROR / 3,
  );
  if (blank.length > 0)
    warn(
      `${blank.map(momentName).join(' and ')}: 0 in every bin, so probably not measured, but a fit would take 0 ± ${brief(median(errors[blank[0]]))} as data; set number_GH to ${blank[0]}`,
    );
  return { type: 'GaussHermite', values, errors };
}

export function placeMoments(
  pixels: Pixels,
  all: Moments,
  options: MomentOptions,
): Oriented & { data: GaussHermiteData; systemicKmS: number } {
  const used = [...new Set(pixels.bins)].sort((a, b) => a - b);
  if (used.length < all.values[0].length)
    options.warn(`${all.values[0].length - used.length} of the bins have no pixel, and are left out`);
  const placeOf = new Map(used.map((bin, i) => [bin, i]));
  const { values, errors } = checkedMoments(inBins(all, used), options);
  const rough = options.systemicKmS ?? median(values[0]);
  const oriented = orient(
    { ...pixels, bins: pixels.bins.map((bin) => placeOf.get(bin) ?? 0) },
    values[0].map((v) => v - rough),
    options,
  );
  const systemicKmS = (options.systemicKmS ?? rough + (oriented.fitted?.systemicKmS ?? 0)) - options.velocityOffsetKmS;
  const rounded = (column: Float64Array): Float64Array => column.map((value) => Number(value.toFixed(4)));
  const data: GaussHermiteData = {
    type: 'GaussHermite',
    values: [values[0].map((v) => v - systemicKmS), ...values.slice(1)].map(rounded),
    errors: errors.map((column, k) => (k < 2 ? rounded(column) : column)),
  };
  return { ...oriented, data, systemicKmS };
}

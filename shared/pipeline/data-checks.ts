/** Checks of one data set against the galaxy and the search: mostly of what is legal but likely wrong. */
import { setPath } from '../config/data-sets.ts';
import type { LoadedStudy } from '../config/load.ts';
import { physicalValue, specificPoints } from '../config/parameters.ts';
import type { Study } from '../config/study.ts';
import { brief } from '../formats/text.ts';
import type { GaussHermiteData } from '../kinematics/gauss-hermite-data.ts';
import { momentName } from '../kinematics/gauss-hermite-data.ts';
import { velocityProfile } from '../kinematics/observables.ts';
import { largest, median, quantile, smallest, sum } from '../numerics/arrays.ts';

/** No orbit library has enough points to put one in a bin this faint. */
const LEAST_BIN_LIGHT = 1e-12;

/** The histograms are laid out for the first `ml`; a model with another gets them narrower or coarser. */
function velocityScales({ parameters }: Study): [least: number, most: number] {
  const ml = parameters.filter(({ column }) => column === 'ml');
  const { range } = ml[0];
  const values = [...specificPoints(ml, 'list').flat(), ...(range ? [range.low, range.high] : [])]
    .map((raw) => physicalValue(ml[0], raw))
    .filter((value) => value > 0);
  return [Math.sqrt(smallest(values) / values[0]), Math.sqrt(largest(values) / values[0])];
}

/** A bin whose large error takes it out of the fit is not wild. */
function wildBin({ values, errors }: GaussHermiteData): string | undefined {
  const [fastest, hottest] = [quantile(values[0].map(Math.abs), 0.9), quantile(values[1], 0.9)];
  for (const [k, own] of values.entries()) {
    const most = [2 * (fastest + hottest), 4 * hottest][k] ?? 1;
    const [leastValue, leastError] = [
      k === 1 ? quantile(own, 0.1) / 8 : Number.NEGATIVE_INFINITY,
      median(errors[k]) / 100,
    ];
    const wild = own.findIndex(
      (value, bin) =>
        (Math.abs(value) > most || value < leastValue) && Math.abs(value - median(own)) > 3 * errors[k][bin],
    );
    if (wild >= 0) return `bin ${wild + 1} has ${momentName(k)} = ${brief(own[wild], 4)}, far from the others`;
    const sharp = errors[k].findIndex((error) => error < leastError);
    if (sharp >= 0)
      return `bin ${sharp + 1} has d${momentName(k)} = ${brief(errors[k][sharp], 3)}, under a hundredth of the median, and would rule the fit`;
  }
  return undefined;
}

export function checkSet({ study, findings }: LoadedStudy, index: number, light: Float64Array): void {
  const { data, velocities, name } = study.sets[index];
  const at = (key: string) => [...setPath(study.stars.name, name), key];
  const dark = light.findIndex((fraction) => !(fraction >= LEAST_BIN_LIGHT));
  if (dark >= 0) {
    const cure =
      "Give the aperture's corner and size in arcsec from the galaxy's centre, and the MGE's widths in arcsec";
    findings.error(at('aperturefile'), `the MGE puts no light in bin ${dark + 1} of ${name}`, cure);
    return;
  }
  const { velocityKmS, sigmaKmS } = velocityProfile(data);
  const meanOf = (values: Float64Array): number => sum(values.map((value, bin) => value * light[bin])) / sum(light);
  if (Math.abs(meanOf(velocityKmS)) > meanOf(sigmaKmS)) {
    const cure = 'Subtract the systemic velocity, unless the data cover only one side of the galaxy';
    findings.warn(
      at('datafile'),
      `the mean velocity of ${name} is ${brief(meanOf(velocityKmS), 3)} km/s, and models have none`,
      cure,
    );
  }
  const needed = 2 * largest(velocityKmS.map((v, bin) => Math.abs(v) + 2.5 * sigmaKmS[bin]));
  const [leastScale, mostScale] = velocityScales(study);
  const narrowest = velocities.widthKmS * leastScale;
  if (narrowest < needed) {
    const problem = `${leastScale < 1 ? 'at the lowest ml, ' : ''}the histograms of ${name} span as little as ${brief(narrowest, 3)} km/s and the data ${brief(needed, 3)}, which biases ml upwards`;
    findings.warn(
      at('hist_width'),
      problem,
      `Set hist_width to ${brief((1.2 * needed * velocities.widthKmS) / narrowest, 2)} or more`,
    );
  }
  const binKmS = (mostScale * velocities.widthKmS) / velocities.bins;
  if (binKmS > smallest(sigmaKmS) / 2) {
    const problem = `${mostScale > 1 ? 'at the highest ml, ' : ''}velocity bins of ${brief(binKmS, 3)} km/s cannot resolve a dispersion of ${brief(smallest(sigmaKmS), 3)} in ${name}`;
    findings.warn(at('hist_bins'), problem, 'Raise hist_bins, or remove it for the default');
  }
  const wild = data.type === 'GaussHermite' && wildBin(data);
  if (wild)
    findings.warn(
      at('datafile'),
      `in ${name}, ${wild}`,
      'Check it, and that the moments are not percentages; a very large error takes it out of the fit',
    );
}

/** Input that is legal but probably a mistake, and would make any result wrong. `check` warns of it, and results repeat it. */

import { setPath } from '../config/data-sets.ts';
import type { Path } from '../config/findings.ts';
import { parameterPath, physicalValue } from '../config/parameters.ts';
import type { Study } from '../config/study.ts';
import { brief } from '../formats/text.ts';
import { binCentresArcsec } from '../galaxy/pixels.ts';
import { type KinematicData, momentMapsOf, velocityProfile } from '../kinematics/data-types.ts';
import { momentName } from '../kinematics/gauss-hermite/data.ts';
import { largest, median, quantile, range, sum } from '../numerics/arrays.ts';
import { square } from '../numerics/elementary.ts';
import type { OrbitSettings } from '../orbits/library-spec.ts';
import { bundleCount, columnCount, orbitsPerBundle } from '../orbits/library-spec.ts';

export interface Suspicion {
  readonly path: Path;
  readonly problem: string;
  readonly cure: string;
}

const MAX_NAMED_BINS = 10;
/** Beyond this, a Gauss-Hermite series is no velocity distribution. */
const MAX_MOMENT = 0.5;

const NEIGHBOURS = 6;
/** The search for neighbours goes with the square of the bins, and among so many no single one rules the fit. */
const MAX_COMPARED_BINS = 3000;

function neighboursOf(bin: number, centres: readonly (readonly number[])[]): number[] {
  if (centres.length > MAX_COMPARED_BINS) return [];
  const [x, y] = centres[bin];
  const distances2 = Float64Array.from(centres, (other) => square(other[0] - x) + square(other[1] - y));
  const reach2 = distances2.toSorted()[NEIGHBOURS];
  return range(centres.length).filter((other) => other !== bin && distances2[other] <= reach2);
}

/** A wild V or σ sets the default histogram and the window of its bin's other moments, so no error makes it harmless. */
function wildBins(data: KinematicData, centres: readonly (readonly number[])[]): string[] {
  const { velocityKmS, sigmaKmS } = velocityProfile(data);
  const { values, errors } = momentMapsOf(data);
  // Of few bins, the wild one would itself set a higher quantile.
  const share = Math.max(0.5, Math.min(0.9, 1 - 2 / sigmaKmS.length));
  const [fastest, hottest] = [quantile(velocityKmS.map(Math.abs), share), quantile(sigmaKmS, share)];
  const [coldest, typicalErrors] = [quantile(sigmaKmS, 1 - share), errors.map(median)];
  const unlikeNeighbours = (bin: number): string | undefined => {
    const near = neighboursOf(bin, centres);
    const [velocity, sigma] = [velocityKmS, sigmaKmS].map((all) => median(near.map((other) => all[other])));
    // The centre has the steepest gradients, so the bin must lie beyond every one of its neighbours, and significantly.
    const isBeyond = (k: number, by: number): boolean =>
      near.every((other) => Math.abs(values[k][bin] - values[k][other]) > Math.max(by, 6 * errors[k][bin]));
    const k = near.length < NEIGHBOURS ? -1 : [isBeyond(0, 1.5 * sigma), isBeyond(1, 0.8 * sigma)].indexOf(true);
    return k < 0
      ? undefined
      : `bin ${bin + 1} has ${momentName(k)} = ${brief(values[k][bin], 4)}, where its neighbours have about ${brief([velocity, sigma][k], 3)}`;
  };
  return range(sigmaKmS.length).flatMap((bin) => {
    const wild = values.findIndex(
      (own, k) =>
        Math.abs(own[bin]) > ([2 * (fastest + hottest), 4 * hottest][k] ?? MAX_MOMENT) ||
        (k === 1 && own[bin] < coldest / 8),
    );
    if (wild >= 0)
      return [`bin ${bin + 1} has ${momentName(wild)} = ${brief(values[wild][bin], 4)}, far from the others`];
    const odd = unlikeNeighbours(bin);
    if (odd) return [odd];
    const sharp = errors.findIndex((own, k) => own[bin] < typicalErrors[k] / 100);
    return sharp < 0
      ? []
      : [
          `bin ${bin + 1} has d${momentName(sharp)} = ${brief(errors[sharp][bin], 3)}, under a hundredth of the median, and would rule the fit`,
        ];
  });
}

function suspectData({ sets, stars }: Study, index: number, light: Float64Array): Suspicion[] {
  const { data, name, footprint } = sets[index];
  const centres = binCentresArcsec(footprint);
  const path = [...setPath(stars.name, name), 'datafile'];
  const found: Suspicion[] = [];
  const { velocityKmS, sigmaKmS } = velocityProfile(data);
  const meanOf = (values: Float64Array): number => sum(values.map((value, bin) => value * light[bin])) / sum(light);
  const [x, y, radius] = [
    (at: number[]) => at[0],
    (at: number[]) => at[1],
    (at: number[]) => Math.sqrt(sum(at.map(square))),
  ].map((read) => meanOf(Float64Array.from(centres, read)));
  // Rotation cancels in data that cover the galaxy evenly, so a far smaller offset shows there.
  const isEven = Math.sqrt(x * x + y * y) < 0.1 * radius;
  if (Math.abs(meanOf(velocityKmS)) > (isEven ? 0.15 : 1) * meanOf(sigmaKmS))
    found.push({
      path,
      problem: `the mean velocity of ${name} is ${brief(meanOf(velocityKmS), 3)} km/s, and models have none`,
      cure: 'Subtract the systemic velocity, unless the data cover only one side of the galaxy',
    });
  const wild = wildBins(data, centres);
  const more = wild.length > MAX_NAMED_BINS ? [`so are ${wild.length - MAX_NAMED_BINS} more bins`] : [];
  if (wild.length > 0)
    found.push({
      path,
      problem: `in ${name}, ${[...wild.slice(0, MAX_NAMED_BINS), ...more].join('; ')}`,
      cure: 'Check that the moments are not percentages. To take a bin out of the fit, give it ordinary values and very large errors',
    });
  return found;
}

/** No black hole or halo this light moves a star measurably, and no logarithm of a mass is larger. */
const MAX_LOG_MASS = 20;

function suspectMasses({ parameters }: Study): Suspicion[] {
  return parameters.flatMap((parameter) => {
    const { column, rule, range: limits, specificValues, value, isLogarithmic } = parameter;
    const most = largest(specificValues ?? [limits?.high ?? value]);
    if (rule.unit !== 'Msun' || isLogarithmic || !(physicalValue(parameter, most) > 0 && most <= MAX_LOG_MASS))
      return [];
    return [
      {
        path: parameterPath(parameter),
        problem: `${column} is ${most === value ? '' : 'at most '}${brief(most)} solar masses`,
        cure: `If you mean 10^${brief(most)}, set logarithmic: true`,
      },
    ];
  });
}

/** No halo has a scale radius beyond these, which are 1 Mpc and about 0.1 pc. */
const [MAX_SCALE_KPC, MIN_SCALE_KM] = [1000, 3e12];

function suspectLengths({ parameters }: Study): Suspicion[] {
  return parameters.flatMap((parameter) => {
    const { column, rule, value } = parameter;
    const length = physicalValue(parameter, value);
    if (!(rule.unit === 'kpc' ? length > MAX_SCALE_KPC : rule.unit === 'km' && length < MIN_SCALE_KM)) return [];
    const cure =
      rule.unit === 'km'
        ? 'This type takes km and solar masses per km³, as in DYNAMITE; 1 kpc is 3.086e16 km'
        : 'Give it in kpc';
    return [
      {
        path: parameterPath(parameter),
        problem: `${column} is ${brief(length)} ${rule.unit}, which is no size for a halo`,
        cure,
      },
    ];
  });
}

/** `projectedLight` has the share of the light in each bin of each data set. */
export const suspectInput = (study: Study, projectedLight: readonly Float64Array[]): Suspicion[] => [
  ...suspectMasses(study),
  ...suspectLengths(study),
  ...projectedLight.flatMap((light, index) => suspectData(study, index, light)),
];

/** A rule of thumb: with less, chi² moves by a tenth and more when the start points shift. */
export const isSmallLibrary = (orbits: OrbitSettings): boolean =>
  columnCount(orbits, false) < (orbits.lattice ? 300 : 1000) || bundleCount(orbits) * orbitsPerBundle(orbits) < 2000;

export const smallLibraryCure = ({ lattice }: OrbitSettings): string =>
  lattice ? 'leave its size to inference_settings' : 'surveys use nE, nI2, nI3 = 21, 10, 7 with dithering 3 to 5';

/** A short, commented configuration for the data that were found. */

import { InputError } from '../errors.ts';
import { readEcsv } from '../formats/ecsv-reader.ts';
import { brief, type SourceFile } from '../formats/text.ts';
import { readMge } from '../galaxy/mge.ts';
import { unitsAt } from '../galaxy/units.ts';
import type { KinematicData } from '../kinematics/data-types.ts';
import { observedMoments, typeOf } from '../kinematics/data-types.ts';
import { range } from '../numerics/arrays.ts';
import type { FoundInputs } from './find-inputs.ts';
import { firstMasses, firstShape, isValidShape } from './first-guess.ts';

export const SCHEMA_FILE = 'config.schema.json';

/** `ml` is searched from this share of its first value to as many times above. */
const ML_FACTOR = 2;
const Q_STEP = 0.05;

const yamlText = (text: string): string =>
  /^[a-z][\w.-]*$/i.test(text) && !/^(true|false|null)$/i.test(text) ? text : JSON.stringify(text);

/** Orders that are 0 in every bin were not measured. */
function measuredOrders(data: KinematicData): number[] {
  const moments = observedMoments(data);
  return moments
    ? [Math.max(2, moments.values.findLastIndex((column) => column.some((value) => value !== 0)) + 1)]
    : [];
}

export function starterConfig(
  { mass, light, sets }: FoundInputs,
  read: (name: string) => SourceFile,
  galaxy: { name: string; distanceMpc: number },
): string {
  const mges = [mass, light].map((name) => readMge(read(name)));
  const data = sets.map(({ type, datafile, orders }) => {
    const table = readEcsv(read(datafile));
    return typeOf({ type }).read(table, { orders, systematicErrors: [] });
  });
  const shape = firstShape(mges);
  if (!shape)
    throw new InputError([
      {
        file: read(mass).name,
        problem: 'no triaxial shape was found that gives these twists and flattenings',
        cure: 'Fit the MGE again with smaller twists, or with no very round Gaussian',
      },
    ]);
  const reach = (sign: number): number => {
    const invalid = range(20).findIndex(
      (steps) =>
        !isValidShape({ ...shape, q: shape.q + sign * (steps + 1) * Q_STEP }, mges) ||
        shape.q + sign * (steps + 1) * Q_STEP < 0.1,
    );
    return Number((shape.q + sign * invalid * Q_STEP).toFixed(2));
  };
  const guess = firstMasses(mges[0], data[0], unitsAt(galaxy.distanceMpc));
  const ml = Number(guess.ml.toPrecision(2));
  const step = Number((ml / 8).toPrecision(1));
  const orders = data.flatMap(measuredOrders);
  const setLines = sets.flatMap(({ name, type, datafile, aperturefile, binfile }, i) => {
    const own = data[i];
    const widthKmS =
      observedMoments(own) && 50 * Math.ceil((Math.sqrt(ML_FACTOR) * typeOf(own).defaultHistogram(own).widthKmS) / 50);
    const keys = Object.entries({ type, datafile, aperturefile, binfile }).map(
      ([key, value]) => `        ${key}: ${yamlText(value)}`,
    );
    return [
      `      ${yamlText(name)}:`,
      ...keys,
      ...(widthKmS ? [`        hist_width: ${widthKmS} # km/s; wide enough for the lowest ml`] : []),
    ];
  });
  return `# yaml-language-server: $schema=${SCHEMA_FILE}
# A parameter with par_generator_settings is searched; add "fixed: true" to hold it.
system_attributes:
  name: ${yamlText(galaxy.name)}
  distMPc: ${galaxy.distanceMpc}

system_components:
  bh:
    type: Plummer
    parameters:
      m: { value: ${guess.logBlackHoleMsun.toFixed(1)}, logarithmic: true } # log10 of solar masses, guessed from the dispersion
      a: { value: 0.001 } # softening, arcsec
  halo:
    type: NFW_m200_c # its concentration follows from its mass
    parameters:
      f: # log10 of M200 over the stellar mass
        value: 1.5
        logarithmic: true
        par_generator_settings: { lo: -0.5, hi: 3, step: 0.5 }
  stars:
    type: TriaxialVisibleComponent
    mge_pot: ${yamlText(mass)}
    mge_lum: ${yamlText(light)}
    parameters:
      q: # short over long axis
        value: ${shape.q}
        par_generator_settings: { lo: ${reach(-1)}, hi: ${reach(1)}, step: ${Q_STEP} }
      p: { value: ${shape.p} } # middle over long axis
      u: { value: ${shape.u} } # projected over true length
    kinematics:
${setLines.join('\n')}

system_parameters:
  ml: # solar masses for each solar luminosity, guessed from the virial theorem
    value: ${ml}
    par_generator_settings: { lo: ${brief(ml / ML_FACTOR)}, hi: ${brief(ml * ML_FACTOR)}, step: ${step}, minstep: ${brief(step / 4)} }

orblib_settings:
  nE: 21
  nI2: 10
  nI3: 7
  dithering: 1 # for results to publish, 3 to 5; the time goes with its cube
${orders.length > 0 ? `\nweight_solver_settings:\n  number_GH: ${Math.min(...orders)} # the moments that were measured\n` : ''}
parameter_space_settings:
  generator_type: LegacyGridSearch
  stopping_criteria:
    n_max_mods: 40 # raise it and run again to go on
`;
}

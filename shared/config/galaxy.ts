/** From a study and one set of parameter values to the galaxy that they describe. */

import { ModelError } from '../errors.ts';
import { brief } from '../formats/text.ts';
import { deproject, deprojectDisc, type Shape, shapeFault, viewingAngles } from '../galaxy/deprojection.ts';
import type { Mge } from '../galaxy/mge.ts';
import { sum } from '../numerics/arrays.ts';
import { RADIANS_PER_DEGREE } from '../numerics/elementary.ts';
import type { Galaxy, LibrarySpec } from '../orbits/library-spec.ts';
import { gaussianMass } from '../potential/gaussian.ts';
import { DARK_TYPES } from './component-types.ts';
import { columnName } from './parameters.ts';
import type { Study, Values } from './study.ts';

export type GalaxyStudy = Pick<Study, 'units' | 'stars' | 'dark' | 'parameters'>;

function shapeOf({ stars }: GalaxyStudy, values: Values): Shape {
  const [p, q, u] = ['p', 'q', 'u'].map((name) => values[columnName(name, stars.name)]);
  return { p, q, u };
}

function deprojectStars(study: GalaxyStudy, values: Values): Pick<Galaxy, 'view' | 'mass' | 'light'> {
  const { stars, units } = study;
  if (!stars.disc) {
    const view = viewingAngles(shapeOf(study, values), stars.mass);
    return { view, mass: deproject(stars.mass, view, units), light: deproject(stars.light, view, units) };
  }
  const [thetaRad, phiRad, psiRad] = ['theta', 'phi', 'psi'].map(
    (name) => values[columnName(name, stars.name)] * RADIANS_PER_DEGREE,
  );
  const view = { thetaRad, phiRad, psiRad };
  const discAndBar = (mge: Mge, discs: number) => [
    ...deprojectDisc(mge.slice(0, discs), thetaRad, units),
    ...deproject(mge.slice(discs), view, units),
  ];
  return { view, mass: discAndBar(stars.mass, stars.disc.mass), light: discAndBar(stars.light, stars.disc.light) };
}

export interface ValueFault {
  readonly column: string;
  readonly problem: string;
  readonly cure: string;
}

function starsFaults(study: GalaxyStudy, values: Values): ValueFault[] {
  const { name, disc, mass } = study.stars;
  const names = disc ? ['theta', 'phi', 'psi'] : ['p', 'q', 'u'];
  const problem = `no galaxy with (${names.join(', ')}) = (${names.map((key) => brief(values[columnName(key, name)])).join(', ')}) looks like this MGE`;
  const fault = disc ? undefined : shapeFault(shapeOf(study, values), mass);
  if (fault) return [{ column: columnName(fault.parameter, name), problem, cure: `Choose ${fault.allowed}` }];
  try {
    deprojectStars(study, values);
    return [];
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const cure = disc
      ? "Raise theta, or choose phi and psi so that the bar's long axis projects close to its twists"
      : 'Choose a shape that is seen more nearly edge-on (a larger q) or, with twists, a more triaxial one';
    return [{ column: columnName(disc ? 'theta' : 'q', name), problem: `${problem}: ${error.message}`, cure }];
  }
}

/** Why values describe no galaxy; empty if they do. */
export function valueFaults(study: GalaxyStudy, values: Values): ValueFault[] {
  const faults = study.parameters
    .filter(
      ({ column, component, rule }) =>
        !(
          Number.isFinite(values[column]) && rule.allows(values[column], (name) => values[columnName(name, component)])
        ),
    )
    .map(({ column, rule, isLogarithmic }) => ({
      column,
      problem: `${column} is ${brief(values[column])}`,
      cure: `It must be finite and ${rule.allowed}${isLogarithmic ? ', and is given as its log10' : ''}`,
    }));
  return [...faults, ...starsFaults(study, values)];
}

export function buildGalaxy(study: GalaxyStudy, values: Values): Galaxy {
  const { units } = study;
  const stars = deprojectStars(study, values);
  const stellarMassMsun = values.ml * sum(stars.mass.map(({ luminosityLsun }) => luminosityLsun));
  const dark = study.dark.map(({ name, type, particles }) => {
    const { parameters, build } = DARK_TYPES[type];
    const own = Object.fromEntries(Object.keys(parameters).map((key) => [key, values[columnName(key, name)]]));
    return build(own, { units, stellarMassMsun, particles });
  });
  const components = [...stars.mass.map((gaussian) => gaussianMass(gaussian, values.ml, units)), ...dark];
  return {
    ...stars,
    stellarMassMsun,
    components,
    patternSpeedKmSArcsec: ((values.omega ?? 0) * units.pcPerArcsec) / 1000,
  };
}

export function librarySpec(study: Study, values: Values): LibrarySpec {
  return { galaxy: buildGalaxy(study, values), settings: study.orbits, targets: study.targets, grid: study.grid };
}

/** What a model's parameters really are when its orbits were integrated at another `ml`: every mass scales with it. */
export function effectiveValues({ parameters }: Pick<Study, 'parameters'>, values: Values, libraryMl: number): Values {
  const factors = [1, Math.sqrt(values.ml / libraryMl), values.ml / libraryMl];
  return Object.fromEntries(
    parameters.map(({ column, rule }) => [column, values[column] * factors[rule.velocityPower ?? 0]]),
  );
}

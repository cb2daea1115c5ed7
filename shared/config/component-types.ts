/** The components that a configuration can name, other than the stars. A new type needs only an entry here. */
import type { Units } from '../galaxy/units.ts';
import type { MassComponent } from '../potential/component.ts';
import { concentrationOfMass, nfw, plummer } from '../potential/spherical.ts';

export interface ParameterRule {
  readonly allowed: string;
  allows(value: number): boolean;
  /** Reusing a library at another `ml` multiplies the parameter by this power of the velocity scale. */
  readonly velocityPower?: 1 | 2;
}

export const POSITIVE: ParameterRule = { allowed: 'above 0', allows: (value) => value > 0 };
export const ANY_NUMBER: ParameterRule = { allowed: 'finite', allows: () => true };
const MASS: ParameterRule = { allowed: '0 or more', allows: (value) => value >= 0, velocityPower: 2 };

export interface DarkType<Name extends string = string> {
  readonly parameters: Readonly<Record<Name, ParameterRule>>;
  build(values: Readonly<Record<Name, number>>, galaxy: { units: Units; stellarMassMsun: number }): MassComponent;
}

const darkType = <Name extends string>(type: DarkType<Name>): DarkType => type;

export const DARK_TYPES = {
  Plummer: darkType({
    parameters: { m: MASS, a: POSITIVE },
    build: ({ m, a }, { units }) => plummer({ massMsun: m, softeningArcsec: a }, units),
  }),
  NFW: darkType({
    parameters: { c: POSITIVE, f: POSITIVE },
    build: ({ c, f }, { units, stellarMassMsun }) => nfw({ m200Msun: f * stellarMassMsun, concentration: c }, units),
  }),
  NFW_m200_c: darkType({
    parameters: { f: POSITIVE },
    build({ f }, { units, stellarMassMsun }) {
      const m200Msun = f * stellarMassMsun;
      return nfw({ m200Msun, concentration: concentrationOfMass(m200Msun) }, units);
    },
  }),
};

export type DarkTypeName = keyof typeof DARK_TYPES;

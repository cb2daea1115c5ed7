/** Round components. Formulas: Binney & Tremaine (2008), section 2.2.2. */
import type { Units } from '../galaxy/units.ts';
import { cube, log1p, log10, pow, pow10, square } from '../numerics/elementary.ts';
import type { MassComponent } from './component.ts';

interface Profile {
  potential(radiusArcsec: number): number;
  density(radiusArcsec: number): number;
  enclosedMassMsun(radiusArcsec: number): number;
}

/** Stands in for the centre, where the formulas are 0/0. */
const CENTRE_ARCSEC = 1e-30;

function spherical(profile: Profile, units: Units): MassComponent {
  const radius = (x: number, y: number, z: number): number => Math.max(Math.sqrt(x * x + y * y + z * z), CENTRE_ARCSEC);
  return {
    addField(x, y, z, field) {
      const r = radius(x, y, z);
      const g = (units.gravity * profile.enclosedMassMsun(r)) / cube(r);
      field.potential += profile.potential(r);
      field.gx += g;
      field.gy += g;
      field.gz += g;
    },
    density: (x, y, z) => profile.density(radius(x, y, z)),
    enclosedMassMsun: profile.enclosedMassMsun,
  };
}

export function plummer(
  { massMsun, softeningArcsec }: { massMsun: number; softeningArcsec: number },
  units: Units,
): MassComponent {
  const softened = (r: number): number => Math.sqrt(r * r + square(softeningArcsec));
  const profile: Profile = {
    potential: (r) => (-units.gravity * massMsun) / softened(r),
    density: (r) => (3 * massMsun * square(softeningArcsec / softened(r))) / (4 * Math.PI * cube(softened(r))),
    enclosedMassMsun: (r) => massMsun * cube(r / softened(r)),
  };
  return { ...spherical(profile, units), plummer: { gmKm2S2Arcsec: units.gravity * massMsun, softeningArcsec } };
}

/** The radius inside which a mass has 200 times the critical density. */
function r200Arcsec(m200Msun: number, units: Units): number {
  return pow((3 * m200Msun) / (800 * Math.PI * units.criticalDensityMsunPerArcsec3), 1 / 3);
}

/** ln(1 + x) − x/(1 + x), by its series where the two terms cancel. */
const nfwMass = (x: number): number =>
  x < 1e-4 ? x * x * (1 / 2 - x * (2 / 3 - (x * 3) / 4)) : log1p(x) - x / (1 + x);

/** Navarro, Frenk & White (1996). */
export function nfw(
  { m200Msun, concentration }: { m200Msun: number; concentration: number },
  units: Units,
): MassComponent {
  const scaleArcsec = r200Arcsec(m200Msun, units) / concentration;
  const scaleMsun = m200Msun / nfwMass(concentration);
  const profile: Profile = {
    potential: (r) => (-units.gravity * scaleMsun * log1p(r / scaleArcsec)) / r,
    density: (r) => scaleMsun / (4 * Math.PI * r * square(r + scaleArcsec)),
    enclosedMassMsun: (r) => scaleMsun * nfwMass(r / scaleArcsec),
  };
  return spherical(profile, units);
}

/** Dutton & Macciò (2014), equation 8, with h = 0.7. */
export const concentrationOfMass = (m200Msun: number): number => pow10(0.905 - 0.101 * log10((0.7 * m200Msun) / 1e12));

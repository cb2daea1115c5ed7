/** Lengths are in arcsec, velocities in km/s and masses in solar masses. The constants are DYNAMITE's. */
import { square, tan } from '../numerics/elementary.ts';

const G_KM3_PER_S2_MSUN = (6.67428e-11 * 1.98892e30) / 1e9;
const KM_PER_PC = (1.4959787068e8 * 648000) / Math.PI;
const HUBBLE_PER_S = 70 / (1e6 * KM_PER_PC);

/** What the galaxy's distance makes of an arcsec. */
export interface Units {
  readonly pcPerArcsec: number;
  readonly kmPerArcsec: number;
  /** Newton's constant in (km/s)² arcsec per solar mass. */
  readonly gravity: number;
  readonly criticalDensityMsunPerArcsec3: number;
}

export function unitsAt(distanceMpc: number): Units {
  const pcPerArcsec = distanceMpc * 1e6 * tan(Math.PI / 648000);
  const kmPerArcsec = pcPerArcsec * KM_PER_PC;
  const gravity = G_KM3_PER_S2_MSUN / kmPerArcsec;
  const criticalDensityMsunPerArcsec3 = (3 * square(HUBBLE_PER_S * kmPerArcsec)) / (8 * Math.PI * gravity);
  return { pcPerArcsec, kmPerArcsec, gravity, criticalDensityMsunPerArcsec3 };
}

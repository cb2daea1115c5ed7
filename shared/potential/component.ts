/**
 * Gravity. This file has the contract of a mass component, and the others meet it for each kind of mass; force-
 * table.ts tabulates their sum for the integrator. A configuration reaches them through config/component-types.ts.
 */

/**
 * Gravity at a point. Every component is symmetric about the three coordinate planes, so the acceleration is
 * (−gx·x, −gy·y, −gz·z), where the g are smooth and even in each coordinate.
 */
export interface Field {
  /** (km/s)² */
  potential: number;
  /** (km/s)² per arcsec² */
  gx: number;
  gy: number;
  gz: number;
}

/** A source of gravity. Positions are in arcsec. */
export interface MassComponent {
  addField(x: number, y: number, z: number, field: Field): void;
  /** Solar masses per cubic arcsec. */
  density(x: number, y: number, z: number): number;
  /** Inside a sphere. */
  enclosedMassMsun(radiusArcsec: number): number;
  /** For a Plummer sphere, which the kernel evaluates exactly and the force table leaves out. */
  readonly plummer?: { readonly gmKm2S2Arcsec: number; readonly softeningArcsec: number };
}

export function fieldAt(components: readonly MassComponent[], x: number, y: number, z: number): Field {
  const field = { potential: 0, gx: 0, gy: 0, gz: 0 };
  for (const component of components) component.addField(x, y, z, field);
  return field;
}

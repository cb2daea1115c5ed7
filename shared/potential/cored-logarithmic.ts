/** The triaxial logarithmic potential with a core (Binney & Tremaine 2008, section 2.3.2). */
import type { Units } from '../galaxy/units.ts';
import { cos, log, sin, square } from '../numerics/elementary.ts';
import { gaussLegendre, integrate } from '../numerics/quadrature.ts';
import type { MassComponent } from './component.ts';

/** p and q are the axis ratios of the potential; the density is flatter, and below q ≈ 0.7 it turns negative near the poles. */
export function coredLogarithmic(
  { speedKmS, coreArcsec, p, q }: { speedKmS: number; coreArcsec: number; p: number; q: number },
  units: Units,
): MassComponent {
  const [speed2, p2, q2, core2] = [speedKmS, p, q, coreArcsec].map(square);
  const stretched2 = (x: number, y: number, z: number): number => x * x + (y * y) / p2 + (z * z) / q2;
  return {
    addField(x, y, z, field) {
      const softened2 = core2 + stretched2(x, y, z);
      field.potential += (speed2 * log(softened2)) / 2;
      field.gx += speed2 / softened2;
      field.gy += speed2 / (softened2 * p2);
      field.gz += speed2 / (softened2 * q2);
    },
    density(x, y, z) {
      const softened2 = core2 + stretched2(x, y, z);
      const laplacian = (1 + 1 / p2 + 1 / q2 - (2 * (x * x + square(y / p2) + square(z / q2))) / softened2) / softened2;
      return (speed2 * laplacian) / (4 * Math.PI * units.gravity);
    },
    // By Gauss's law, over one octant.
    enclosedMassMsun(r) {
      const pull = (mu: number, phi: number): number => {
        const cylindrical = r * Math.sqrt(1 - mu * mu);
        const distance2 = stretched2(cylindrical * cos(phi), cylindrical * sin(phi), r * mu);
        return distance2 / (core2 + distance2);
      };
      const mean = integrate(
        (mu) => integrate((phi) => pull(mu, phi), gaussLegendre(0, Math.PI / 2, 8, 4)),
        gaussLegendre(0, 1, 8, 4),
      );
      return (r * speed2 * mean) / ((Math.PI / 2) * units.gravity);
    },
  };
}

/**
 * Puts a force table in the kernel. In radius the spline is resampled so finely that straight lines join the rows:
 * that halves the nodes of a look-up and needs no logarithm, and the kinks are too slight to shorten the steps.
 */
import { log, square } from '../numerics/elementary.ts';
import { splineBasis } from '../numerics/spline.ts';
import type { MassComponent } from '../potential/component.ts';
import type { ForceTable } from '../potential/force-table.ts';
import type { Kernel } from './kernel.ts';

const float = new Float32Array(1);
const bits = new Int32Array(float.buffer);

function bitsOf(value: number): number {
  float[0] = value;
  return bits[0];
}

function floatOf(pattern: number): number {
  bits[0] = pattern;
  return float[0];
}

/** A float has 23 bits of fraction: 32 rows in each octave of r², or 128 for a tolerance that would notice their kinks. */
const fractionBits = (tolerance: number): number => (tolerance > 3e-6 ? 18 : 16);

export function loadForces(
  kernel: Kernel,
  table: ForceTable,
  components: readonly MassComponent[],
  tolerance: number,
): void {
  const [radial, polar, azimuthal] = table.intervals;
  const shift = fractionBits(tolerance);
  const first = (bitsOf(square(table.innerArcsec)) >> shift) << shift;
  const rows = ((bitsOf(square(table.outerArcsec)) - first) >> shift) + 2;
  const rowFloats = 12 * (polar + 3);
  const spline = kernel.floats(table.coefficients).byteOffset;
  const resampled = kernel.reserve(Float32Array, azimuthal * rows * rowFloats).byteOffset;
  const intervalsPerLog = radial / log(square(table.outerArcsec / table.innerArcsec));
  for (let row = 0; row < rows; row++) {
    const at = intervalsPerLog * log(floatOf(first + (row << shift)) / square(table.innerArcsec));
    // The first and last rows lie just outside the spline, whose end intervals are extended to them.
    const basis = splineBasis(radial, at);
    for (let w = 0; w < azimuthal; w++) {
      const [target, source] = [w * rows + row, w * (radial + 3) + basis.first];
      kernel.call.blendRows(
        resampled + 4 * rowFloats * target,
        spline + 4 * rowFloats * source,
        4 * rowFloats,
        ...basis.weights,
      );
    }
  }
  kernel.call.setTable(resampled, rows, first, shift, polar, azimuthal, table.coreArcsec, table.polarCrowding);
  const pairs = components.flatMap(({ plummer }) =>
    plummer?.gmKm2S2Arcsec ? [plummer.gmKm2S2Arcsec, square(plummer.softeningArcsec)] : [],
  );
  kernel.call.setPlummers(kernel.floats(pairs).byteOffset, pairs.length / 2);
}

/** The acceleration that orbits feel at a point, in (km/s)² per arcsec. */
export function tabulatedAcceleration({ call }: Kernel, [x, y, z]: readonly number[]): number[] {
  call.stopAllLanes();
  call.startLane(0, x, y, z, 0, 0, 0, 0, 0, 0, 0);
  call.evaluateFirstStages();
  return [0, 1, 2].map((axis) => call.acceleration(0, axis));
}

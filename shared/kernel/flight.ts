/** What the two uses of the integrator, probes and trajectories, have in common. */
import { log, square } from '../numerics/elementary.ts';
import type { MassComponent } from '../potential/component.ts';
import type { ForceTable } from '../potential/force-table.ts';
import type { Kernel } from './kernel.ts';

export const LANES = 8;

/** x, y, z in arcsec, then vx, vy, vz in km/s. */
export type PhasePoint = readonly [number, number, number, number, number, number];

/** A tube keeps the sense of its angular momentum about one axis only, a box about none. */
export type OrbitClass = 'x-tube' | 'y-tube' | 'z-tube' | 'box' | 'other';

export interface Launch {
  readonly start: PhasePoint;
  /** In arcsec per km/s, like every time. */
  readonly period: number;
  readonly periods: number;
  /** Of each step's error, relative to the lengths of position and velocity. */
  readonly tolerance: number;
}

/** Hundreds of times what an orbit needs; it only makes sure that every integration ends. */
const MOST_STEPS_PER_PERIOD = 20_000;

export function loadForces(kernel: Kernel, table: ForceTable, components: readonly MassComponent[]): void {
  const octavesOfR2 = (2 * log(table.outerArcsec / table.innerArcsec)) / Math.LN2;
  const address = kernel.floats(table.coefficients).byteOffset;
  kernel.call.setTable(
    address,
    ...table.intervals,
    table.innerArcsec,
    octavesOfR2,
    table.coreArcsec,
    table.polarCrowding,
  );
  const pairs = components.flatMap(({ plummer }) =>
    plummer?.gmKm2S2Arcsec ? [plummer.gmKm2S2Arcsec, square(plummer.softeningArcsec)] : [],
  );
  kernel.call.setPlummers(kernel.floats(pairs).byteOffset, pairs.length / 2);
}

export function launch(kernel: Kernel, lane: number, { start, period, periods, tolerance }: Launch): void {
  const mostSteps = Math.min(2e9, MOST_STEPS_PER_PERIOD * Math.max(periods, 10));
  kernel.call.startLane(lane, ...start, period / 200, tolerance, mostSteps);
}

const CLASS_OF_KEPT_AXES: readonly OrbitClass[] = [
  'box',
  'x-tube',
  'y-tube',
  'other',
  'z-tube',
  'other',
  'other',
  'other',
];

export function classOfLane({ call }: Kernel, lane: number): OrbitClass {
  return CLASS_OF_KEPT_AXES[call.keptSense(lane, 0) + 2 * call.keptSense(lane, 1) + 4 * call.keptSense(lane, 2)];
}

/** The acceleration that orbits feel at a point, in (km/s)² per arcsec. */
export function tabulatedAcceleration({ call }: Kernel, [x, y, z]: readonly number[]): number[] {
  call.stopAllLanes();
  call.startLane(0, x, y, z, 0, 0, 0, 0, 0, 0);
  call.evaluateFirstStages();
  return [0, 1, 2].map((axis) => call.acceleration(0, axis));
}

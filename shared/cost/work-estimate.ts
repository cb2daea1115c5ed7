/**
 * What work will take, before any of it is done. This file estimates a study's size, time and memory; task-sizes.ts
 * cuts that into tasks, task-costs.ts and prices.ts price them, and aws-estimate.ts adds them up. docs/performance.md
 * has the method.
 */

import type { Study } from '../config/study.ts';
import { cellCount } from '../galaxy/intrinsic-light.ts';
import { padded } from '../kernel/kernel.ts';
import { trajectoryMemoryBytes } from '../kernel/trajectories.ts';
import { observablesOf } from '../kinematics/data-types.ts';
import { sum } from '../numerics/arrays.ts';
import { pow } from '../numerics/elementary.ts';
import { bundleCount, columnCount, fineEnergies, orbitsPerBundle } from '../orbits/library-spec.ts';
import { dualNewtonBytes } from '../weights/dual-newton.ts';
import { kinematicRowCount, spatialBinCount } from '../weights/problem.ts';
import { prefersDual } from '../weights/regularised.ts';

export interface WorkEstimate {
  readonly orbits: number;
  readonly bundles: number;
  /** How many energies are searched for tube boundaries. */
  readonly energies: number;
  readonly columns: number;
  readonly rows: number;
  /** CPU seconds, for one library or one model. */
  readonly prepareSeconds: number;
  readonly integrateSeconds: number;
  readonly solveSeconds: number;
  /** The time to draw the figures and the report after an iteration. */
  readonly drawSeconds: number;
  readonly libraryBytes: number;
  /** The peak memory of one worker. */
  readonly memoryBytes: number;
}

// Measured on the reference cases.
const PERIOD_SECONDS = 2.8e-6;
const ROTATING_FACTOR = 3;
const SAMPLE_SECONDS = 4e-9;
const SKY_SAMPLE_SECONDS = 6e-9;
/** Packing a bundle's histograms, of which its points fill only so many entries. */
const HISTOGRAM_ENTRY_SECONDS = 1.3e-8;
const MAX_FILLED_ENTRIES = 2e5;
const BAND_SECONDS = 2.4e-3;
const TABLE_SECONDS = 0.15;
const ENTRY_SECONDS = 7e-8;
const SOLVER_STEP_SECONDS = 7.5e-10;
const DUAL_STEP_SECONDS = 4e-10;
/** Loading the code, and compiling it as it runs. */
export const START_SECONDS = 0.8;
const DRAW_SECONDS = 1.2;
const DRAW_ROW_SECONDS = 3e-4;
const HISTOGRAM_FILL = 0.5;
const CELL_BYTES = 20;
const PROCESS_BYTES = 1.3e8;

/** The solver's time and memory, without those of the matrix itself. */
function solverCost(rows: number, columns: number, isRegularised: boolean): { seconds: number; bytes: number } {
  if (isRegularised && prefersDual(rows, columns))
    return {
      seconds: DUAL_STEP_SECONDS * rows * rows * (columns + 3 * rows),
      bytes: dualNewtonBytes(rows) + 2 * rows * columns,
    };
  // A penalty adds a row for each column, and gives nearly all of them weight.
  if (isRegularised)
    return {
      seconds: SOLVER_STEP_SECONDS * (rows + columns) * columns * columns,
      bytes: 12 * (rows + columns) * columns,
    };
  // The number of orbits that end up with weight, as seen in fits of real galaxies.
  const active = Math.min(rows, columns, 2 * pow(rows * columns, 1 / 3));
  return { seconds: SOLVER_STEP_SECONDS * rows * active * active, bytes: 8 * rows * active };
}

/** Short orbits spend more of their time near the centre, and their points are also looked for in the central cells. */
const LATTICE_FACTOR = 1.8;
/** `regularisation: auto` tries about so many strengths. */
const AUTO_SOLVES = 3;
const PRODUCT_SECONDS = 1.5e-10;

const pivotingCost = (rows: number, columns: number): { seconds: number; bytes: number } => ({
  seconds: PRODUCT_SECONDS * columns * columns * (rows + 1.5 * columns),
  bytes: 32 * columns * columns,
});

export function estimate({
  orbits: settings,
  weights,
  sets,
  targets,
  grid,
  parameters,
  drawsFigures,
}: Study): WorkEstimate {
  const orbits = bundleCount(settings) * orbitsPerBundle(settings);
  const isRotating = parameters.some(({ column, value }) => column === 'omega' && value !== 0);
  const columns = columnCount(settings, isRotating);
  const rows = cellCount(grid) + spatialBinCount(sets) + kinematicRowCount(sets);
  const { periods, tolerance, samples, energies, angles, dithering } = settings;
  const { lattice } = settings;
  const orbitSeconds =
    periods *
      PERIOD_SECONDS *
      (isRotating ? ROTATING_FACTOR : lattice ? LATTICE_FACTOR : 1) *
      pow(1e-5 / tolerance, 1 / 5) +
    samples *
      (SAMPLE_SECONDS * (settings.isAxisymmetric ? 2 : 1) +
        targets.length * SKY_SAMPLE_SECONDS * (lattice ? LATTICE_FACTOR * lattice.projections : 1));
  const once =
    lattice && weights.regularisation
      ? pivotingCost(rows, columns)
      : solverCost(rows, columns, Boolean(weights.regularisation));
  const solver = { ...once, seconds: once.seconds * (weights.regularisation === 'auto' ? AUTO_SOLVES : 1) };
  const histogramBytes = sum(
    sets.map(({ footprint, velocities, data }) => {
      const { perBin, sharesMap } = observablesOf(data);
      return footprint.spatialBins * velocities.bins * (12 + (sharesMap ? 0 : 4 * padded(perBin)));
    }),
  );
  const histogramEntries = sum(targets.map(({ footprint, velocities }) => footprint.spatialBins * velocities.bins));
  const bundleBytes =
    Math.min(samples * orbitsPerBundle(settings), HISTOGRAM_FILL * histogramEntries) + CELL_BYTES * cellCount(grid);
  return {
    orbits,
    bundles: bundleCount(settings),
    energies: lattice ? 0 : fineEnergies(settings),
    drawSeconds: drawsFigures ? DRAW_SECONDS + DRAW_ROW_SECONDS * rows : 0,
    libraryBytes: bundleCount(settings) * bundleBytes,
    columns,
    rows,
    prepareSeconds: TABLE_SECONDS + (lattice ? 0 : BAND_SECONDS) * energies * angles * dithering * dithering,
    integrateSeconds:
      orbits * orbitSeconds +
      bundleCount(settings) * HISTOGRAM_ENTRY_SECONDS * Math.min(histogramEntries, MAX_FILLED_ENTRIES),
    solveSeconds: ENTRY_SECONDS * rows * columns + solver.seconds,
    memoryBytes:
      PROCESS_BYTES +
      Math.min(MAX_KEPT_BYTES, bundleCount(settings) * bundleBytes) +
      histogramBytes +
      trajectoryMemoryBytes(samples) +
      4 * rows * columns +
      solver.bytes,
  };
}

/** A worker keeps this much of a library in memory for its next model. */
export const MAX_KEPT_BYTES = 1e8;

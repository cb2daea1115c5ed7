/**
 * Builds the least-squares problem from a stream of bundles. Its rows are the intrinsic cells, the light in the bins
 * of every data set, and then each set's observables, bin by bin. The total mass is no row: the solver holds it fixed.
 */
import { CELL_VALUES } from '../kernel/cell-counter.ts';
import { type Kernel, padded } from '../kernel/kernel.ts';
import { observablesOf } from '../kinematics/observables.ts';
import { scaledGrid } from '../kinematics/velocity-grid.ts';
import { sum } from '../numerics/arrays.ts';
import type { Bundle } from '../orbits/bundles.ts';
import { columnCount, columnsOfBundle } from '../orbits/library-spec.ts';
import { HistogramCursor } from '../orbits/packed-histograms.ts';
import { DesignMatrix } from './design-matrix.ts';
import { type FitProblem, type KinematicSet, kinematicRowCount, spatialBinCount } from './problem.ts';

/** Where the model has next to no light, a relative error would ask for an infinite weight. */
const LEAST_LIGHT_ERROR = 1e-16;

/** Fills in b for rows of light and returns one over their errors. */
function lightRows(target: Float64Array, light: Float64Array, relativeError: number): Float64Array {
  const scales = light.map((fraction) => 1 / Math.max(fraction * relativeError, LEAST_LIGHT_ERROR));
  target.set(light.map((fraction, i) => fraction * scales[i]));
  return scales;
}

/** Zhu et al. (2018): light far from the observed velocity and of opposite sign escapes the Gauss-Hermite terms. */
const counterRotates = (meanKmS: number, velocityKmS: number, sigmaKmS: number): boolean =>
  Math.abs(velocityKmS) > 1.5 * sigmaKmS && Math.abs(meanKmS - velocityKmS) > 3 * sigmaKmS && meanKmS * velocityKmS < 0;

/** The rows of one data set. */
class SetRows {
  private readonly kernel: Kernel;
  private readonly set: KinematicSet;
  private readonly problem: FitProblem;
  private readonly firstLightRow: number;
  private readonly firstKinematicRow: number;
  private readonly perBin: number;
  private readonly lightScales: Float64Array;
  private readonly kinematicScales: Float64Array;
  /** [spatial bin][velocity bin][observable, padded] */
  private readonly map: Float32Array;
  private readonly mapStride: number;
  private readonly counts: Float32Array;
  private readonly observed: Float32Array;

  constructor(kernel: Kernel, problem: FitProblem, index: number, target: Float64Array) {
    const { sets, intrinsicLight, settings } = problem;
    this.kernel = kernel;
    this.problem = problem;
    this.set = sets[index];
    this.firstLightRow = intrinsicLight.length + spatialBinCount(sets.slice(0, index));
    this.firstKinematicRow = intrinsicLight.length + spatialBinCount(sets) + kinematicRowCount(sets.slice(0, index));
    const light = problem.projectedLight[index];
    this.lightScales = lightRows(target.subarray(this.firstLightRow), light, settings.projectedRelativeError);

    const { perBin, sharesMap, writeMap, value, error } = observablesOf(this.set.data);
    this.perBin = perBin;
    this.kinematicScales = new Float64Array(light.length * perBin);
    for (let row = 0; row < this.kinematicScales.length; row++) {
      const [bin, k] = [Math.floor(row / perBin), row % perBin];
      this.kinematicScales[row] = 1 / (Math.max(light[bin], LEAST_LIGHT_ERROR) * error(bin, k));
      target[this.firstKinematicRow + row] = light[bin] * value(bin, k) * this.kinematicScales[row];
    }

    const grid = scaledGrid(this.set.velocities, problem.velocityScale);
    const [width, maps] = [padded(perBin), sharesMap ? 1 : light.length];
    this.mapStride = sharesMap ? 0 : grid.bins * width;
    this.map = kernel.zeros(Float32Array, maps * grid.bins * width);
    for (let bin = 0; bin < maps; bin++) writeMap(bin, grid, this.map.subarray(bin * this.mapStride), width);
    this.counts = kernel.zeros(Float32Array, grid.bins);
    this.observed = kernel.zeros(Float32Array, 2 * width);
  }

  /** Fills a bundle's column, and its time-reversed twin's if it has one. Adds each one's `CRcut` entries to `cuts`. */
  add(
    histograms: Uint8Array,
    points: number,
    columns: readonly Float32Array[],
    cuts: [row: number, value: number][][],
  ): void {
    const { counts, observed, perBin, kinematicScales, set } = this;
    const { bins, widthKmS } = set.velocities;
    const width = padded(perBin);
    const kmSPerBin = (this.problem.velocityScale * widthKmS) / bins;
    const cutsOn =
      this.problem.settings.counterRotatingBins > 0 && set.data.type === 'GaussHermite' ? set.data.values : undefined;
    const cursor = new HistogramCursor(histograms, counts);
    while (cursor.next()) {
      const bin = cursor.spatialBin;
      // The end bins hold all velocities beyond the histogram: they count as light, but have no velocity.
      const first = Math.max(cursor.first, 1);
      const end = Math.max(first, Math.min(cursor.end, bins - 1));
      let inside = 0;
      let moment = 0;
      for (let j = first; j < end; j++) {
        inside += counts[j];
        moment += counts[j] * (j - (bins - 1) / 2);
      }
      const light = inside + (cursor.first === 0 ? counts[0] : 0) + (cursor.end === bins ? counts[bins - 1] : 0);
      const map = this.map.byteOffset + 4 * bin * this.mapStride;
      const [forward, mirror] = [map + 4 * width * first, map + 4 * width * (bins - 1 - first)];
      this.kernel.call.observe(counts.byteOffset + 4 * first, end - first, forward, mirror, width, observed.byteOffset);

      const row = this.firstKinematicRow + bin * perBin;
      for (let twin = 0; twin < columns.length; twin++) {
        const column = columns[twin];
        column[this.firstLightRow + bin] = (light / points) * this.lightScales[bin];
        for (let k = 0; k < perBin; k++) {
          column[row + k] = (observed[twin * width + k] / points) * kinematicScales[bin * perBin + k];
        }
        if (cutsOn && counterRotates(((1 - 2 * twin) * kmSPerBin * moment) / inside, cutsOn[0][bin], cutsOn[1][bin])) {
          cuts[twin].push([row, ((3 * bins) / widthKmS) * kinematicScales[bin * perBin]]);
        }
      }
    }
  }
}

export class Constraints {
  readonly matrix: DesignMatrix;
  /** The rows before the kinematic ones. */
  readonly lightRows: number;
  /** What the weights must sum to. */
  readonly totalLight: number;
  /** Columns of bundles in which every orbit failed. */
  readonly emptyColumns = new Set<number>();
  private readonly problem: FitProblem;
  private readonly cellScales: Float64Array;
  private readonly sets: readonly SetRows[];

  constructor(kernel: Kernel, problem: FitProblem) {
    const { sets, intrinsicLight, settings, orbits, isRotating } = problem;
    this.problem = problem;
    this.lightRows = intrinsicLight.length + spatialBinCount(sets);
    this.totalLight = sum(intrinsicLight);
    this.matrix = new DesignMatrix(kernel, this.lightRows + kinematicRowCount(sets), columnCount(orbits, isRotating));
    this.cellScales = lightRows(this.matrix.target, intrinsicLight, settings.intrinsicRelativeError);
    this.sets = sets.map((_, index) => new SetRows(kernel, problem, index, this.matrix.target));
  }

  add({ index, points, histograms, cellIndices, cellValues }: Omit<Bundle, 'classes' | 'orbitMeans'>): void {
    const { orbits, isRotating, settings } = this.problem;
    const indices = columnsOfBundle(index, orbits, isRotating);
    if (points === 0) for (const column of indices) this.emptyColumns.add(column);
    const columns = indices.map((column) => this.matrix.column(column));
    for (const column of columns) {
      cellIndices.forEach((cell, i) => {
        column[cell] = cellValues[i * CELL_VALUES.length] * this.cellScales[cell];
      });
    }
    this.sets.forEach((rows, set) => {
      const cuts = columns.map((): [number, number][] => []);
      rows.add(histograms[set], points, columns, cuts);
      cuts.forEach((entries, twin) => {
        if (entries.length >= settings.counterRotatingBins)
          for (const [row, value] of entries) columns[twin][row] = value;
      });
    });
  }
}

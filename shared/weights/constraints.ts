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

/** What the kernel's `observeHistograms` writes for a bin before its observables. */
const HEAD = 4;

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
    this.observed = kernel.zeros(Float32Array, light.length * (HEAD + 2 * width));
  }

  /** Fills a bundle's column, and its time-reversed twin's if it has one. Adds each one's `CRcut` entries to `cuts`. */
  add(
    histograms: Uint8Array,
    points: number,
    columns: readonly Float32Array[],
    cuts: [row: number, value: number][][],
  ): void {
    const { kernel, observed, perBin, kinematicScales, set } = this;
    const { bins, widthKmS } = set.velocities;
    const width = padded(perBin);
    const kmSPerBin = (this.problem.velocityScale * widthKmS) / bins;
    const cutsOn =
      this.problem.settings.counterRotatingBins > 0 && set.data.type === 'GaussHermite' ? set.data.values : undefined;
    using _memory = kernel.scope();
    const packed = kernel.reserve(Uint8Array, histograms.length);
    packed.set(histograms);
    const occupied = kernel.call.observeHistograms(
      packed.byteOffset,
      packed.length,
      bins,
      this.map.byteOffset,
      4 * this.mapStride,
      width,
      this.counts.byteOffset,
      observed.byteOffset,
    );
    const perPoint = 1 / points;
    for (let i = 0, at = 0; i < occupied; i++, at += HEAD + 2 * width) {
      // The end bins hold all velocities beyond the histogram: they count as light, but have no velocity.
      const bin = observed[at] | 0;
      const light = observed[at + 1];
      const meanKmS = kmSPerBin * observed[at + 3];
      const row = this.firstKinematicRow + bin * perBin;
      for (let twin = 0; twin < columns.length; twin++) {
        const column = columns[twin];
        column[this.firstLightRow + bin] = light * perPoint * this.lightScales[bin];
        for (let k = 0; k < perBin; k++) {
          column[row + k] = observed[at + HEAD + twin * width + k] * perPoint * kinematicScales[bin * perBin + k];
        }
        if (cutsOn && counterRotates((1 - 2 * twin) * meanKmS, cutsOn[0][bin], cutsOn[1][bin])) {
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
    const [own, twin] = columns;
    for (let i = 0; i < cellIndices.length; i++) {
      own[cellIndices[i]] = cellValues[i * CELL_VALUES.length] * this.cellScales[cellIndices[i]];
    }
    twin?.set(own.subarray(0, this.cellScales.length));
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

/** Kinematic data as the solver sees them: in each spatial bin, some linear functions of the velocity histogram. */
import { meanAndWidth, writeHermiteTerms } from './gauss-hermite.ts';
import type { GaussHermiteData } from './gauss-hermite-data.ts';
import type { LosvdData } from './losvd-data.ts';
import { binCentresKmS, type VelocityGrid } from './velocity-grid.ts';

export type KinematicData = GaussHermiteData | LosvdData;

export interface Observables {
  readonly perBin: number;
  /** Whether `writeMap` gives the same in every spatial bin. */
  readonly sharesMap: boolean;
  /** Writes what unit light in each velocity bin adds to each observable, as rows `stride` apart. */
  writeMap(spatialBin: number, grid: VelocityGrid, rows: Float32Array, stride: number): void;
  value(spatialBin: number, observable: number): number;
  error(spatialBin: number, observable: number): number;
}

/** Expanding about the observed V and σ makes the fit linear: h₁ = h₂ = 0 stand for them (Rix et al. 1997). */
function gaussHermiteObservables({ values, errors }: GaussHermiteData): Observables {
  const [velocity, sigma] = values;
  return {
    perBin: values.length,
    sharesMap: false,
    writeMap(bin, grid, rows, stride) {
      binCentresKmS(grid).forEach((centre, j) => {
        // Further out the terms are below 1e-17, and would soon be subnormal floats, which are slow.
        const w = (centre - velocity[bin]) / sigma[bin];
        if (Math.abs(w) < 11) writeHermiteTerms(w, values.length, rows, j * stride);
      });
    },
    value: (bin, k) => (k < 2 ? 0 : values[k][bin]),
    error: (bin, k) => (k < 2 ? errors[k][bin] / (Math.SQRT2 * sigma[bin]) : errors[k][bin]),
  };
}

/** Each of the library's velocity bins is shared among the data's by their overlap. */
function losvdObservables({ centresKmS, binWidthKmS, values, errors }: LosvdData): Observables {
  return {
    perBin: values.length,
    sharesMap: true,
    writeMap(_bin, grid, rows, stride) {
      const width = grid.widthKmS / grid.bins;
      binCentresKmS(grid).forEach((centre, j) => {
        centresKmS.forEach((observed, k) => {
          const top = Math.min(centre + width / 2, observed + binWidthKmS / 2);
          rows[j * stride + k] = Math.max(0, top - Math.max(centre - width / 2, observed - binWidthKmS / 2)) / width;
        });
      });
    },
    value: (bin, k) => values[k][bin],
    error: (bin, k) => errors[k][bin],
  };
}

export const observablesOf = (data: KinematicData): Observables =>
  data.type === 'GaussHermite' ? gaussHermiteObservables(data) : losvdObservables(data);

/** The observed mean velocity and dispersion of each spatial bin. */
export function velocityProfile(data: KinematicData): { velocityKmS: Float64Array; sigmaKmS: Float64Array } {
  if (data.type === 'GaussHermite') return { velocityKmS: data.values[0], sigmaKmS: data.values[1] };
  const moments = [...data.values[0].keys()].map((bin) =>
    meanAndWidth(
      Float64Array.from(data.values, (column) => column[bin]),
      data.centresKmS,
    ),
  );
  return {
    velocityKmS: Float64Array.from(moments, (m) => m.velocityKmS),
    sigmaKmS: Float64Array.from(moments, (m) => m.sigmaKmS),
  };
}

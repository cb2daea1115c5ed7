import { sum } from '../numerics/arrays.ts';
import { cos, exp, RADIANS_PER_DEGREE, sin, square } from '../numerics/elementary.ts';
import { gaussLegendre } from '../numerics/quadrature.ts';
import { normalProbability } from '../numerics/special.ts';
import { luminosityLsun, type Mge, type SkyGaussian } from './mge.ts';
import type { Footprint } from './sky.ts';
import type { Units } from './units.ts';

/** Neighbouring pixels of one row that share a bin. */
interface Run {
  readonly bin: number;
  readonly leftArcsec: number;
  readonly rightArcsec: number;
}

export function runsByRow({ aperture, binOfPixel }: Footprint): Run[][] {
  const edge = (i: number): number => aperture.minXArcsec + (i * aperture.sizeXArcsec) / aperture.pixelsX;
  return Array.from({ length: aperture.pixelsY }, (_, j) => {
    const row = binOfPixel.subarray(j * aperture.pixelsX, (j + 1) * aperture.pixelsX);
    const runs: Run[] = [];
    for (let start = 0, i = 1; i <= row.length; i++) {
      if (i < row.length && row[i] === row[start]) continue;
      if (row[start] > 0) runs.push({ bin: row[start] - 1, leftArcsec: edge(start), rightArcsec: edge(i) });
      start = i;
    }
    return runs;
  });
}

/** A blurred Gaussian as a normal distribution in y, times one in x whose centre moves with y. */
function blurred(gaussian: SkyGaussian, psfSigmaArcsec: number, apertureAngleDeg: number) {
  const angle = (gaussian.twistDeg - apertureAngleDeg) * RADIANS_PER_DEGREE;
  const major2 = square(gaussian.sigmaArcsec) + square(psfSigmaArcsec);
  const minor2 = square(gaussian.sigmaArcsec * gaussian.flattening) + square(psfSigmaArcsec);
  const varianceY = major2 * square(sin(angle)) + minor2 * square(cos(angle));
  return {
    sigmaY: Math.sqrt(varianceY),
    sigmaX: Math.sqrt((major2 * minor2) / varianceY),
    shear: ((major2 - minor2) * sin(angle) * cos(angle)) / varianceY,
    sigmaMinor: Math.sqrt(minor2),
  };
}

const REACH_SIGMAS = 12;

/** The fraction of an MGE's light that falls, after the PSF, in each spatial bin. */
export function projectedLight(mge: Mge, footprint: Footprint, units: Units): Float64Array {
  const { aperture, psf } = footprint;
  const light = new Float64Array(footprint.spatialBins);
  const rows = runsByRow(footprint);
  const rowHeight = aperture.sizeYArcsec / aperture.pixelsY;
  const totalLsun = sum(mge.map((gaussian) => luminosityLsun(gaussian, units)));
  for (const gaussian of mge) {
    for (const { weight, sigmaArcsec } of psf) {
      const { sigmaX, sigmaY, shear, sigmaMinor } = blurred(gaussian, sigmaArcsec, aperture.angleDeg);
      const peak = (weight * luminosityLsun(gaussian, units)) / (totalLsun * Math.sqrt(2 * Math.PI) * sigmaY);
      rows.forEach((runs, j) => {
        const bottom = Math.max(aperture.minYArcsec + j * rowHeight, -REACH_SIGMAS * sigmaY);
        const top = Math.min(aperture.minYArcsec + (j + 1) * rowHeight, REACH_SIGMAS * sigmaY);
        if (top <= bottom) return;
        const sigmas = (top - bottom) / sigmaMinor;
        const { nodes, weights } = gaussLegendre(bottom, top, sigmas < 0.1 ? 2 : 5, Math.ceil(sigmas));
        nodes.forEach((y, n) => {
          const strip = peak * weights[n] * exp(-square(y / sigmaY) / 2);
          for (const { bin, leftArcsec, rightArcsec } of runs) {
            light[bin] +=
              strip * normalProbability((leftArcsec - shear * y) / sigmaX, (rightArcsec - shear * y) / sigmaX);
          }
        });
      });
    }
  }
  return light;
}

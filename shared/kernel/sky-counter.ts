import type { ViewingAngles } from '../galaxy/deprojection.ts';
import { type Footprint, type Psf, skyAxes } from '../galaxy/sky.ts';
import type { VelocityGrid } from '../kinematics/velocity-grid.ts';
import { cos, log, sin } from '../numerics/elementary.ts';
import type { RandomStream } from '../numerics/random.ts';
import type { Kernel } from './kernel.ts';
import { backwardImages, imageCount } from './mirroring.ts';
import type { Trajectory } from './trajectories.ts';

/** What a library records of one data set. */
export interface SkyTarget {
  readonly footprint: Footprint;
  readonly velocities: VelocityGrid;
}

// Both as assembly/sky-binning.ts expects.
const OFFSETS = 16384;
const OFFSET_PADDING = 64;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/**
 * Offsets in arcsec that follow a PSF, in random order. Every orbit draws on the same table, so its own noise would
 * not average out: the radii are therefore exact quantiles, and the directions a golden-angle spiral.
 */
export function psfOffsets(psf: Psf, random: RandomStream): { x: Float64Array; y: Float64Array } {
  const [x, y] = [new Float64Array(OFFSETS), new Float64Array(OFFSETS)];
  const order = random.permutation(OFFSETS);
  let [first, cumulative] = [0, 0];
  for (const { weight, sigmaArcsec } of psf) {
    cumulative += weight;
    const end = Math.min(OFFSETS, Math.round(cumulative * OFFSETS));
    for (let i = first; i < end; i++) {
      const radius = sigmaArcsec * Math.sqrt(-2 * log((i - first + 0.5) / (end - first)));
      x[order[i]] = radius * cos(GOLDEN_ANGLE * i);
      y[order[i]] = radius * sin(GOLDEN_ANGLE * i);
    }
    first = end;
  }
  return { x, y };
}

/** Adds trajectories, with their mirror images, to the velocity histograms of one data set. */
export class SkyCounter {
  /** [spatial bin][velocity bin] */
  readonly counts: Uint32Array;
  private readonly kernel: Kernel;
  private readonly descriptor: number;
  private readonly isRotating: boolean;

  constructor(
    kernel: Kernel,
    { footprint, velocities }: SkyTarget,
    { view, isRotating, random }: { view: ViewingAngles; isRotating: boolean; random: RandomStream },
  ) {
    this.kernel = kernel;
    this.isRotating = isRotating;
    const { aperture, binOfPixel, spatialBins, psf } = footprint;
    const { pixelsX, pixelsY } = aperture;
    const perArcsecX = pixelsX / aperture.sizeXArcsec;
    const perArcsecY = pixelsY / aperture.sizeYArcsec;

    // Histogram 0 takes the points that miss every bin, which spares the kernel a branch.
    const histograms = kernel.zeros(Uint32Array, (spatialBins + 1) * velocities.bins);
    this.counts = histograms.subarray(velocities.bins);
    const histogramOfPixel = kernel.reserve(Uint32Array, (pixelsX + 2) * (pixelsY + 2)).fill(histograms.byteOffset);
    binOfPixel.forEach((bin, pixel) => {
      const bordered = (Math.floor(pixel / pixelsX) + 1) * (pixelsX + 2) + (pixel % pixelsX) + 1;
      histogramOfPixel[bordered] += 4 * bin * velocities.bins;
    });

    const offsets = psfOffsets(psf, random);
    const inPixels = (arcsec: Float64Array, scale: number): number =>
      kernel.floats(Float32Array.from({ length: OFFSETS + OFFSET_PADDING }, (_, i) => scale * arcsec[i % OFFSETS]))
        .byteOffset;
    const addresses = [histogramOfPixel.byteOffset, inPixels(offsets.x, perArcsecX), inPixels(offsets.y, perArcsecY)];
    const centre = [0.5 - aperture.minXArcsec * perArcsecX, 0.5 - aperture.minYArcsec * perArcsecY];
    const axes = skyAxes(view, aperture);
    const projection = [
      ...axes.x.map((value) => value * perArcsecX),
      ...axes.y.map((value) => value * perArcsecY),
      ...axes.lineOfSight.map((value) => (value * velocities.bins) / velocities.widthKmS),
    ];
    const floats = [...centre, pixelsX + 1, pixelsY + 1, velocities.bins - 1, ...projection];
    const descriptor = kernel.floats([...floats, ...addresses]);
    new Uint32Array(descriptor.buffer, descriptor.byteOffset + 4 * floats.length, addresses.length).set(addresses);
    this.descriptor = descriptor.byteOffset;
  }

  add({ series, samples, orbitClass }: Trajectory, seed: number): void {
    const [pairs, backwards] = [imageCount(this.isRotating) / 2, backwardImages(orbitClass, this.isRotating)];
    this.kernel.call.countOnSky(this.descriptor, series.byteOffset, samples, pairs, backwards, seed);
  }
}

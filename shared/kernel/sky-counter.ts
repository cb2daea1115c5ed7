import type { ViewingAngles } from '../galaxy/deprojection.ts';
import { type Footprint, type Psf, skyAxes } from '../galaxy/sky.ts';
import type { VelocityGrid } from '../kinematics/velocity-grid.ts';
import { cos, log, sin } from '../numerics/elementary.ts';
import type { RandomStream } from '../numerics/random.ts';
import type { OrbitClass } from './flight.ts';
import type { Kernel } from './kernel.ts';
import { imagePairs } from './mirroring.ts';
import type { Trajectory } from './trajectories.ts';

/** What a library records of one data set. */
export interface SkyTarget {
  readonly footprint: Footprint;
  readonly velocities: VelocityGrid;
}

const OFFSETS = 16384;
/** BLOCK_SAMPLES of assembly/sky-binning.ts. */
const OFFSET_PADDING = 256;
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
  private readonly images: Record<OrbitClass, Float32Array>;

  constructor(
    kernel: Kernel,
    { footprint, velocities }: SkyTarget,
    { view, isRotating, random }: { view: ViewingAngles; isRotating: boolean; random: RandomStream },
  ) {
    this.kernel = kernel;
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
    const descriptor = kernel.floats([...centre, pixelsX + 1, pixelsY + 1, velocities.bins - 1, 0, 0, 0, 0]);
    new Uint32Array(descriptor.buffer, descriptor.byteOffset + 20, 4).set([...addresses, OFFSETS - 1]);
    this.descriptor = descriptor.byteOffset;

    const axes = skyAxes(view, aperture);
    const rows = (orbitClass: OrbitClass): Float32Array =>
      kernel.floats(
        imagePairs(orbitClass, isRotating).flatMap(({ position, velocity }) => [
          ...axes.x.map((value, i) => value * position[i] * perArcsecX),
          ...axes.y.map((value, i) => value * position[i] * perArcsecY),
          ...axes.lineOfSight.map((value, i) => (value * velocity[i] * velocities.bins) / velocities.widthKmS),
        ]),
      );
    const box = rows('box');
    this.images = { 'x-tube': rows('x-tube'), 'y-tube': rows('y-tube'), 'z-tube': rows('z-tube'), box, other: box };
  }

  add({ series, samples, orbitClass }: Trajectory, seed: number): void {
    const images = this.images[orbitClass];
    this.kernel.call.countOnSky(
      this.descriptor,
      images.byteOffset,
      images.length / 9,
      series.byteOffset,
      samples,
      seed,
    );
  }
}

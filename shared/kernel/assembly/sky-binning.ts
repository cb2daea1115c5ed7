// Projects a trajectory's mirror images, blurs them, and counts them by spatial bin and velocity.
import { seriesBytes } from './observers';
import { add, all, at, clamp, mul, mulAdd, spread, sub, toInteger } from './vector';

/** Small enough for the first-level cache. The table of PSF offsets is padded by one block. */
export const BLOCK_SAMPLES: usize = 256;
const BLOCK_BYTES: usize = 4 * BLOCK_SAMPLES;

const PIXEL: usize = memory.data(3072, 64);
const OPPOSITE_PIXEL: usize = PIXEL + BLOCK_BYTES;
const VELOCITY_BIN: usize = PIXEL + 2 * BLOCK_BYTES;

/** One data set, as kernel/sky-counter.ts writes it. Pixels are counted in a grid with a border of one. */
const CENTRE_X: usize = 0;
const CENTRE_Y: usize = 4;
const LAST_X: usize = 8;
const LAST_Y: usize = 12;
const LAST_VELOCITY: usize = 16;
/** The address of a table with, for each pixel, the address of its histogram. */
const HISTOGRAM_OF_PIXEL: usize = 20;
const OFFSETS_X: usize = 24;
const OFFSETS_Y: usize = 28;
const OFFSET_MASK: usize = 32;

/** An image is three rows of three: position to the pixel's x and y, and velocity to its bin. */
const IMAGE_BYTES: usize = 36;

function dotRow(row: usize, x: v128, y: v128, z: v128): v128 {
  return mulAdd(spread(row), x, mulAdd(spread(row + 4), y, mul(spread(row + 8), z)));
}

/** Byte offsets into the table of pixels. */
function pixelAt(target: usize, x: v128, y: v128, width: v128): v128 {
  const row = f32x4.nearest(clamp(y, all(0), spread(target + LAST_Y)));
  const column = f32x4.nearest(clamp(x, all(0), spread(target + LAST_X)));
  return i32x4.shl(toInteger(mulAdd(row, width, column)), 2);
}

/** An image and its opposite through the centre share their arithmetic, and one PSF offset with opposite signs. */
function project(target: usize, image: usize, samples: usize, bytes: usize, draw: usize): void {
  const stride = seriesBytes;
  const offsetsX = <usize>load<u32>(target, OFFSETS_X) + draw;
  const offsetsY = <usize>load<u32>(target, OFFSETS_Y) + draw;
  const width = add(spread(target + LAST_X), all(1));
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = at(samples + i);
    const y = at(samples + i + stride);
    const z = at(samples + i + 2 * stride);
    const across = add(dotRow(image, x, y, z), at(offsetsX + i));
    const up = add(dotRow(image + 12, x, y, z), at(offsetsY + i));
    const centreX = spread(target + CENTRE_X);
    const centreY = spread(target + CENTRE_Y);
    v128.store(i, pixelAt(target, add(centreX, across), add(centreY, up), width), PIXEL);
    v128.store(i, pixelAt(target, sub(centreX, across), sub(centreY, up), width), OPPOSITE_PIXEL);
  }
  const last = spread(target + LAST_VELOCITY);
  const middle = mul(last, all(0.5));
  for (let i: usize = 0; i < bytes; i += 16) {
    const velocities = samples + i + 3 * stride;
    const bin = add(dotRow(image + 24, at(velocities), at(velocities + stride), at(velocities + 2 * stride)), middle);
    v128.store(i, i32x4.shl(toInteger(clamp(bin, all(0), last)), 2), VELOCITY_BIN);
  }
}

function countOne(address: usize): void {
  store<u32>(address, load<u32>(address) + 1);
}

function count(target: usize, bytes: usize): void {
  const histogramOf = <usize>load<u32>(target, HISTOGRAM_OF_PIXEL);
  const last = 4 * <usize>load<f32>(target, LAST_VELOCITY);
  for (let i: usize = 0; i < bytes; i += 4) {
    const bin = <usize>load<u32>(i, VELOCITY_BIN);
    countOne(<usize>load<u32>(histogramOf + load<u32>(i, PIXEL)) + bin);
    countOne(<usize>load<u32>(histogramOf + load<u32>(i, OPPOSITE_PIXEL)) + last - bin);
  }
}

/** Counts each of `pairs` images and its opposite. `seed` picks the stretches of the table of PSF offsets. */
export function countOnSky(
  target: usize,
  images: usize,
  pairs: usize,
  trajectory: usize,
  samples: usize,
  seed: u32,
): void {
  let random = seed;
  for (let done: usize = 0; done < 4 * samples; done += BLOCK_BYTES) {
    const bytes = min(BLOCK_BYTES, 4 * samples - done);
    for (let image = images; image < images + pairs * IMAGE_BYTES; image += IMAGE_BYTES) {
      // The linear congruential generator of Numerical Recipes, of which only the high bits are good.
      random = random * 1664525 + 1013904223;
      project(target, image, trajectory + done, bytes, 4 * <usize>((random >>> 16) & load<u32>(target, OFFSET_MASK)));
      count(target, bytes);
    }
  }
}

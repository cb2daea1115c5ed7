// Projects a trajectory's mirror images, blurs them, and counts them by spatial bin and velocity.
// Images come in pairs, opposite through the centre, that share their arithmetic and one PSF offset with opposite signs.
import { seriesBytes } from './observers';
import { add, all, at, clamp, mul, spread, sub } from './vector';

/** A block of 64 samples keeps all scratch in the first-level cache. The table of PSF offsets is padded by one block. */
const BLOCK_BYTES: usize = 256;

/** For each of four pairs: a block of x, of y (both in pixels) and of velocity (in bins), all from the centre. */
const PAIR_BYTES: usize = 3 * BLOCK_BYTES;
const PROJECTED: usize = memory.data(3072, 64);
/** For one pair: blocks of the addresses of its two pixels, and of the byte offset of its velocity bin. */
const INDICES: usize = memory.data(768, 64);

// One data set, as kernel/sky-counter.ts writes it. Pixels are counted in a grid with a border of one.
const CENTRE_X: usize = 0;
const CENTRE_Y: usize = 4;
const LAST_X: usize = 8;
const LAST_Y: usize = 12;
const LAST_VELOCITY: usize = 16;
/** Three rows of three, from position to x and y and from velocity to its bin. */
const PROJECTION: usize = 20;
/** The address of a table with, for each pixel, the address of its histogram. */
const HISTOGRAM_OF_PIXEL: usize = 56;
const OFFSETS_X: usize = 60;
const OFFSETS_Y: usize = 64;

/** Adding 2²³ rounds a float to a whole number, which then sits in its low bits. */
const ROUNDER: f32 = 8388608;
/** What the high bits of such a float become when it is multiplied by four, as an integer. */
const ROUNDER_TIMES_FOUR: i32 = 0x2c000000;

/** One coordinate of the images with signs (+, +, +), (+, +, −), (+, −, +) and (+, −, −). */
function project(row: usize, series: usize, bytes: usize, projected: usize): void {
  const stride = seriesBytes;
  const alongX = spread(row);
  const alongY = spread(row + 4);
  const alongZ = spread(row + 8);
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = mul(alongX, at(series + i));
    const y = mul(alongY, at(series + i + stride));
    const z = mul(alongZ, at(series + i + 2 * stride));
    const same = add(x, y);
    const opposed = sub(x, y);
    v128.store(projected + i, add(same, z));
    v128.store(projected + i, sub(same, z), PAIR_BYTES);
    v128.store(projected + i, add(opposed, z), 2 * PAIR_BYTES);
    v128.store(projected + i, sub(opposed, z), 3 * PAIR_BYTES);
  }
}

function rounded(value: v128, last: v128): v128 {
  return add(clamp(value, all(0), last), all(ROUNDER));
}

function pixelAddress(column: v128, row: v128, rowBytes: v128, table: v128): v128 {
  return i32x4.add(i32x4.add(i32x4.shl(column, 2), i32x4.mul(row, rowBytes)), table);
}

function findPixels(target: usize, pair: usize, bytes: usize, draw: usize): void {
  const offsetsX = <usize>load<u32>(target, OFFSETS_X) + draw;
  const offsetsY = <usize>load<u32>(target, OFFSETS_Y) + draw;
  const centreX = spread(target + CENTRE_X);
  const centreY = spread(target + CENTRE_Y);
  const lastX = spread(target + LAST_X);
  const lastY = spread(target + LAST_Y);
  const width = <i32>load<f32>(target, LAST_X) + 1;
  const rowBytes = i32x4.splat(4 * width);
  // The rounder's bits wrap round to a constant, which is taken off here once.
  const table = i32x4.splat(load<i32>(target, HISTOGRAM_OF_PIXEL) - ROUNDER_TIMES_FOUR * (width + 1));
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = add(at(pair + i), at(offsetsX + i));
    const y = add(v128.load(pair + i, BLOCK_BYTES), at(offsetsY + i));
    const pixel = pixelAddress(rounded(add(centreX, x), lastX), rounded(add(centreY, y), lastY), rowBytes, table);
    const opposite = pixelAddress(rounded(sub(centreX, x), lastX), rounded(sub(centreY, y), lastY), rowBytes, table);
    v128.store(i, pixel, INDICES);
    v128.store(i, opposite, INDICES + BLOCK_BYTES);
  }
}

function findVelocityBins(target: usize, pair: usize, bytes: usize, runsBackwards: i32): void {
  const last = spread(target + LAST_VELOCITY);
  const middle = mul(last, all(0.5));
  const sign = i32x4.splat(runsBackwards << 31);
  for (let i: usize = 0; i < bytes; i += 16) {
    const bin = rounded(add(v128.xor(v128.load(pair + i, 2 * BLOCK_BYTES), sign), middle), last);
    v128.store(i, i32x4.shl(i32x4.sub(bin, all(ROUNDER)), 2), INDICES + 2 * BLOCK_BYTES);
  }
}

function countPair(indices: usize, lastOffset: usize): void {
  const bin = <usize>load<u32>(indices, 2 * BLOCK_BYTES);
  const counter = <usize>load<u32>(load<u32>(indices)) + bin;
  const opposite = <usize>load<u32>(load<u32>(indices, BLOCK_BYTES)) + lastOffset - bin;
  store<u32>(counter, load<u32>(counter) + 1);
  store<u32>(opposite, load<u32>(opposite) + 1);
}

function count(target: usize, bytes: usize): void {
  const lastOffset = 4 * <usize>load<f32>(target, LAST_VELOCITY);
  const end = INDICES + bytes;
  let next = INDICES;
  for (; next + 16 <= end; next += 16) {
    countPair(next, lastOffset);
    countPair(next + 4, lastOffset);
    countPair(next + 8, lastOffset);
    countPair(next + 12, lastOffset);
  }
  for (; next < end; next += 4) countPair(next, lastOffset);
}

/**
 * Counts the first `pairs` images and their opposites. `backwards` has a bit for each pair that is reversed in time,
 * and `seed` picks the stretches of the table of PSF offsets, which has 2¹⁴ entries.
 */
export function countOnSky(
  target: usize,
  trajectory: usize,
  samples: usize,
  pairs: i32,
  backwards: i32,
  seed: u32,
): void {
  let random = seed;
  for (let done: usize = 0; done < 4 * samples; done += BLOCK_BYTES) {
    const bytes = min(BLOCK_BYTES, 4 * samples - done);
    for (let row: usize = 0; row < 3; row++) {
      const series = trajectory + done + (row === 2 ? 3 * seriesBytes : 0);
      project(target + PROJECTION + 12 * row, series, bytes, PROJECTED + BLOCK_BYTES * row);
    }
    for (let k = 0; k < pairs; k++) {
      // The linear congruential generator of Numerical Recipes, of which only the high bits are good.
      random = random * 1664525 + 1013904223;
      const pair = PROJECTED + PAIR_BYTES * <usize>k;
      findPixels(target, pair, bytes, 4 * <usize>(random >>> 18));
      findVelocityBins(target, pair, bytes, (backwards >> k) & 1);
      count(target, bytes);
    }
  }
}

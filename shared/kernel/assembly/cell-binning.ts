// Folds a trajectory into the first octant and sums its moments in each cell; also its time averages.
import { seriesBytes } from './observers';
import {
  add,
  all,
  at,
  highHalves,
  highPairs,
  increase,
  increaseDoubles,
  lowHalves,
  lowPairs,
  mul,
  mulAdd,
  norm2,
  spread,
  sub,
  total,
  widenHigh,
  widenLow,
} from './vector';

/**
 * A cell is four rows of four floats: (x, y, z, 1), (vx, vy, vz, 0), (vx², vy², vz², 0), (vx·vy, vy·vz, vz·vx, 0).
 * Consecutive samples mostly share a cell, so each of four adds to its own copy and need not wait for the last.
 */
const CELL_BYTES: usize = 64;
/** Single-precision sums are moved to doubles after this many samples. */
const FLUSH_SAMPLES: usize = 32768;

const BLOCK_BYTES: usize = 1024;
const R2: usize = memory.data(4096, 64);
const COS2_THETA: usize = R2 + BLOCK_BYTES;
const SIN2_PHI: usize = R2 + 2 * BLOCK_BYTES;
const CELL: usize = R2 + 3 * BLOCK_BYTES;

let edges: usize = 0;
let shells: usize = 0;
let polarCells: usize = 0;
let azimuthCells: usize = 0;
let copies: usize = 0;

/** The edges are the inner ones only, as r², then −cos²θ, then sin²φ. `scratch` holds four zeroed copies of each cell. */
export function setGrid(innerEdges: usize, radial: usize, polar: usize, azimuthal: usize, scratch: usize): void {
  edges = innerEdges;
  shells = radial;
  polarCells = polar;
  azimuthCells = azimuthal;
  copies = scratch;
}

/** Appends to each sample's cell index a digit: the number of edges that its value has passed. */
function appendDigit(values: usize, firstEdge: usize, cells: usize, bytes: usize): void {
  const base = i32x4.splat(<i32>cells);
  const lastEdge = firstEdge + 4 * (cells - 1);
  for (let i: usize = 0; i < bytes; i += 64) {
    const a = at(values + i);
    const b = at(values + i + 16);
    const c = at(values + i + 32);
    const d = at(values + i + 48);
    let cellA = i32x4.mul(at(CELL + i), base);
    let cellB = i32x4.mul(at(CELL + i + 16), base);
    let cellC = i32x4.mul(at(CELL + i + 32), base);
    let cellD = i32x4.mul(at(CELL + i + 48), base);
    for (let edge = firstEdge; edge < lastEdge; edge += 4) {
      const limit = spread(edge);
      cellA = i32x4.sub(cellA, f32x4.le(limit, a));
      cellB = i32x4.sub(cellB, f32x4.le(limit, b));
      cellC = i32x4.sub(cellC, f32x4.le(limit, c));
      cellD = i32x4.sub(cellD, f32x4.le(limit, d));
    }
    v128.store(CELL + i, cellA);
    v128.store(CELL + i + 16, cellB);
    v128.store(CELL + i + 32, cellC);
    v128.store(CELL + i + 48, cellD);
  }
}

function findCells(samples: usize, bytes: usize): void {
  const stride = seriesBytes;
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = at(samples + i);
    const y = at(samples + i + stride);
    const z = at(samples + i + 2 * stride);
    const cylindrical2 = mulAdd(y, y, mul(x, x));
    const r2 = mulAdd(z, z, cylindrical2);
    v128.store(R2 + i, r2);
    v128.store(COS2_THETA + i, f32x4.neg(f32x4.div(mul(z, z), r2)));
    v128.store(SIN2_PHI + i, f32x4.div(mul(y, y), cylindrical2));
    v128.store(CELL + i, i32x4.splat(0));
  }
  appendDigit(R2, edges, shells, bytes);
  appendDigit(COS2_THETA, edges + 4 * (shells - 1), polarCells, bytes);
  appendDigit(SIN2_PHI, edges + 4 * (shells + polarCells - 2), azimuthCells, bytes);
}

function addSample(copy: usize, cellIndex: usize, position: v128, velocity: v128): void {
  const cell = copy + 4 * CELL_BYTES * <usize>load<u32>(cellIndex);
  increase(cell, position);
  increase(cell + 16, velocity);
  increase(cell + 32, mul(velocity, velocity));
  increase(cell + 48, mul(velocity, v128.shuffle<f32>(velocity, velocity, 1, 2, 0, 3)));
}

function signsOf(value: v128): v128 {
  return v128.and(value, all(-0.0));
}

/** `keptAxes` has a bit for each axis whose reflection reverses time, so that a tube keeps its sense. */
function addSamples(samples: usize, bytes: usize, keptAxes: i32): void {
  const stride = seriesBytes;
  const copy = copies;
  const byX = i32x4.splat((keptAxes & 1) << 31);
  const byY = i32x4.splat((keptAxes & 2) << 30);
  const byZ = i32x4.splat((keptAxes & 4) << 29);
  for (let i: usize = 0; i < bytes; i += 16) {
    const x = at(samples + i);
    const y = at(samples + i + stride);
    const z = at(samples + i + 2 * stride);
    const reversal = v128.xor(v128.and(x, byX), v128.xor(v128.and(y, byY), v128.and(z, byZ)));
    const vx = v128.xor(at(samples + i + 3 * stride), v128.xor(reversal, signsOf(x)));
    const vy = v128.xor(at(samples + i + 4 * stride), v128.xor(reversal, signsOf(y)));
    const vz = v128.xor(at(samples + i + 5 * stride), v128.xor(reversal, signsOf(z)));
    // The padding after the last sample is all zeros, and must not count either.
    const weight = v128.and(all(1), i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(<i32>(bytes - i))));
    let xy = lowPairs(f32x4.abs(x), f32x4.abs(y));
    let zw = lowPairs(f32x4.abs(z), weight);
    let vxy = lowPairs(vx, vy);
    let vzw = lowPairs(vz, all(0));
    addSample(copy, CELL + i, lowHalves(xy, zw), lowHalves(vxy, vzw));
    addSample(copy + CELL_BYTES, CELL + i + 4, highHalves(xy, zw), highHalves(vxy, vzw));
    xy = highPairs(f32x4.abs(x), f32x4.abs(y));
    zw = highPairs(f32x4.abs(z), weight);
    vxy = highPairs(vx, vy);
    vzw = highPairs(vz, all(0));
    addSample(copy + 2 * CELL_BYTES, CELL + i + 8, lowHalves(xy, zw), lowHalves(vxy, vzw));
    addSample(copy + 3 * CELL_BYTES, CELL + i + 12, highHalves(xy, zw), highHalves(vxy, vzw));
  }
}

/** Moves the copies into sixteen doubles a cell, and adds the count to the spare slot `classSlot` as well. */
function flush(sums: usize, classSlot: usize): void {
  for (let cell: usize = 0; cell < shells * polarCells * azimuthCells; cell++) {
    const first = copies + 4 * CELL_BYTES * cell;
    const counts = add(
      add(at(first), at(first + CELL_BYTES)),
      add(at(first + 2 * CELL_BYTES), at(first + 3 * CELL_BYTES)),
    );
    const count = f32x4.extract_lane(counts, 3);
    if (count === 0) continue;
    const cellSums = sums + 2 * CELL_BYTES * cell;
    for (let row: usize = 0; row < 4 * CELL_BYTES; row += 16) {
      const rowSums = cellSums + 2 * (row % CELL_BYTES);
      increaseDoubles(rowSums, widenLow(at(first + row)));
      increaseDoubles(rowSums + 16, widenHigh(at(first + row)));
      v128.store(first + row, all(0));
    }
    store<f64>(cellSums + 8 * classSlot, load<f64>(cellSums + 8 * classSlot) + count);
  }
}

function addTotal(address: usize, lanes: v128): void {
  store<f64>(address, load<f64>(address) + total(f64x2.add(widenLow(lanes), widenHigh(lanes))));
}

/** Adds to five doubles the sums of Lx, Ly, Lz, r and (vx + vy + vz)². */
function addTimeSums(samples: usize, bytes: usize, sums: usize): void {
  const stride = seriesBytes;
  let lx = all(0);
  let ly = all(0);
  let lz = all(0);
  let radius = all(0);
  let speed2 = all(0);
  for (let i = samples; i < samples + bytes; i += 16) {
    const x = at(i);
    const y = at(i + stride);
    const z = at(i + 2 * stride);
    const vx = at(i + 3 * stride);
    const vy = at(i + 4 * stride);
    const vz = at(i + 5 * stride);
    lx = add(lx, sub(mul(y, vz), mul(z, vy)));
    ly = add(ly, sub(mul(z, vx), mul(x, vz)));
    lz = add(lz, sub(mul(x, vy), mul(y, vx)));
    radius = add(radius, f32x4.sqrt(norm2(x, y, z)));
    const speed = add(add(vx, vy), vz);
    speed2 = mulAdd(speed, speed, speed2);
  }
  addTotal(sums, lx);
  addTotal(sums + 8, ly);
  addTotal(sums + 16, lz);
  addTotal(sums + 24, radius);
  addTotal(sums + 32, speed2);
}

export function countInCells(
  trajectory: usize,
  samples: usize,
  keptAxes: i32,
  classSlot: usize,
  cellSums: usize,
  timeSums: usize,
): void {
  for (let series: usize = 0; series < 6; series++) v128.store(trajectory + series * seriesBytes + 4 * samples, all(0));
  memory.fill(timeSums, 0, 40);
  for (let done: usize = 0; done < 4 * samples; done += BLOCK_BYTES) {
    const bytes = min(BLOCK_BYTES, 4 * samples - done);
    findCells(trajectory + done, bytes);
    addSamples(trajectory + done, bytes, keptAxes);
    addTimeSums(trajectory + done, bytes, timeSums);
    if (done + bytes === 4 * samples || (done + bytes) % (4 * FLUSH_SAMPLES) === 0) flush(cellSums, classSlot);
  }
}

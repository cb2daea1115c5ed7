// Accelerations from the spline that potential/force-table.ts builds, plus the Plummer spheres.
import {
  ACTIVE,
  AZIMUTH_FRACTION,
  FIRST_GROUP,
  GROUP_BYTES,
  GROUPS_END,
  PATCH_ADDRESS,
  PATCH_SUMS,
  PATCH_WEIGHTS,
  TRIAL_POSITION,
  VECTOR,
  Y,
  Z,
} from './lanes';
import {
  add,
  all,
  at,
  clamp,
  highHalves,
  highPairs,
  lowHalves,
  lowPairs,
  mul,
  mulAdd,
  norm2,
  spread,
  sub,
  toInteger,
} from './vector';

const NODE_BYTES: usize = 48;

let table: usize = 0;
let radialStride: usize = 0;
let radialNodes: f32 = 0;
let polarNodes: f32 = 0;
let radialIntervals: f32 = 0;
let polarIntervals: f32 = 0;
let azimuthalIntervals: f32 = 0;
let perInner2: f32 = 0;
let intervalsPerOctave: f32 = 0;
let crowding: f32 = 0;
let core2: f32 = 0;
let plummers: usize = 0;
let plummersEnd: usize = 0;

export function setTable(
  address: usize,
  radial: i32,
  polar: i32,
  azimuthal: i32,
  inner: f32,
  octavesOfR2: f32,
  core: f32,
  polarCrowding: f32,
): void {
  table = address;
  radialStride = <usize>(polar + 3) * NODE_BYTES;
  radialNodes = <f32>(radial + 3);
  polarNodes = <f32>(polar + 3);
  radialIntervals = <f32>radial;
  polarIntervals = <f32>polar;
  azimuthalIntervals = <f32>azimuthal;
  perInner2 = 1 / (inner * inner);
  intervalsPerOctave = <f32>radial / octavesOfR2;
  crowding = polarCrowding;
  core2 = core * core;
}

/** Pairs of G·m and the square of the softening. */
export function setPlummers(address: usize, count: i32): void {
  plummers = address;
  plummersEnd = address + <usize>count * 8;
}

/** The exponent, plus the atanh series of a mantissa in [√½, √2). */
function log2(value: v128): v128 {
  const exponent = i32x4.shr_s(i32x4.sub(value, all(0.70710677)), 23);
  const mantissa = i32x4.sub(value, i32x4.shl(exponent, 23));
  const s = f32x4.div(sub(mantissa, all(1)), add(mantissa, all(1)));
  const s2 = mul(s, s);
  const low = mulAdd(s2, all(<f32>(2 * Math.LOG2E) / 3), all(<f32>(2 * Math.LOG2E)));
  const high = mulAdd(s2, all(<f32>(2 * Math.LOG2E) / 7), all(<f32>(2 * Math.LOG2E) / 5));
  return mulAdd(s, mulAdd(mul(s2, s2), high, low), f32x4.convert_i32x4_s(exponent));
}

function inside(coordinate: v128, intervals: f32): v128 {
  return clamp(coordinate, all(0), all(intervals * 0.9999999));
}

// Six times the uniform cubic B-splines; the two on the right are these two at 1 − t.

function outerSpline(t: v128): v128 {
  return mul(mul(t, t), t);
}

function innerSpline(t: v128): v128 {
  return mulAdd(mul(t, t), mulAdd(t, all(3), all(-6)), all(4));
}

function storeWeights(address: usize, radial: v128, v0: v128, v1: v128, v2: v128, v3: v128): void {
  v128.store(address, mul(radial, v0));
  v128.store(address, mul(radial, v1), 16);
  v128.store(address, mul(radial, v2), 32);
  v128.store(address, mul(radial, v3), 48);
}

/** Finds each lane's 4 × 4 patch of the table and the weights of its nodes. */
function locate(group: usize): void {
  const x = at(group + TRIAL_POSITION);
  const y = at(group + TRIAL_POSITION + Y);
  const z = f32x4.abs(at(group + TRIAL_POSITION + Z));
  const cylindrical2 = mulAdd(x, x, mulAdd(y, y, all(1e-30)));
  const r2 = mulAdd(z, z, cylindrical2);
  const u = inside(mul(log2(mul(r2, all(perInner2))), all(intervalsPerOctave)), radialIntervals);
  const polar = f32x4.div(mul(z, all((1 + crowding) * polarIntervals)), mulAdd(f32x4.sqrt(r2), all(crowding), z));
  const v = inside(polar, polarIntervals);
  const w = inside(f32x4.div(mul(mul(y, y), all(azimuthalIntervals)), cylindrical2), azimuthalIntervals);
  const iu = f32x4.floor(u);
  const iv = f32x4.floor(v);
  const iw = f32x4.floor(w);
  const node = toInteger(mulAdd(mulAdd(iw, all(radialNodes), iu), all(polarNodes), iv));
  v128.store(group + PATCH_ADDRESS, i32x4.add(i32x4.mul(node, i32x4.splat(<i32>NODE_BYTES)), i32x4.splat(<i32>table)));
  v128.store(group + AZIMUTH_FRACTION, sub(w, iw));

  const tv = sub(v, iv);
  const sv = sub(all(1), tv);
  const v0 = outerSpline(sv);
  const v1 = innerSpline(tv);
  const v2 = innerSpline(sv);
  const v3 = outerSpline(tv);
  const tu = sub(u, iu);
  const su = sub(all(1), tu);
  storeWeights(group + PATCH_WEIGHTS, outerSpline(su), v0, v1, v2, v3);
  storeWeights(group + PATCH_WEIGHTS + 64, innerSpline(tu), v0, v1, v2, v3);
  storeWeights(group + PATCH_WEIGHTS + 128, innerSpline(su), v0, v1, v2, v3);
  storeWeights(group + PATCH_WEIGHTS + 192, outerSpline(tu), v0, v1, v2, v3);
}

function rowSum(row: usize, w0: v128, w1: v128, w2: v128, w3: v128): v128 {
  return add(
    mulAdd(w0, at(row), mul(w1, at(row + NODE_BYTES))),
    mulAdd(w2, at(row + 2 * NODE_BYTES), mul(w3, at(row + 3 * NODE_BYTES))),
  );
}

/** Sums one lane's patch, leaving for each axis a cubic in the azimuthal fraction. */
function gather(patch: usize, weights: usize, sums: usize): void {
  const stride = radialStride;
  let x = all(0);
  let y = all(0);
  let z = all(0);
  for (let row = patch, weight = weights; weight < weights + 256; row += stride, weight += 64) {
    const w0 = spread(weight);
    const w1 = spread(weight + 16);
    const w2 = spread(weight + 32);
    const w3 = spread(weight + 48);
    x = add(x, rowSum(row, w0, w1, w2, w3));
    y = add(y, rowSum(row + Y, w0, w1, w2, w3));
    z = add(z, rowSum(row + Z, w0, w1, w2, w3));
  }
  v128.store(sums, x);
  v128.store(sums, y, Y);
  v128.store(sums, z, Z);
}

/** Evaluates the cubics of four lanes, which lie one vector apart. */
function cubicOfLanes(sums: usize, t: v128): v128 {
  const low01 = lowPairs(at(sums), at(sums + VECTOR));
  const low23 = lowPairs(at(sums + 2 * VECTOR), at(sums + 3 * VECTOR));
  const high01 = highPairs(at(sums), at(sums + VECTOR));
  const high23 = highPairs(at(sums + 2 * VECTOR), at(sums + 3 * VECTOR));
  const linear = mulAdd(highHalves(low01, low23), t, lowHalves(low01, low23));
  return mulAdd(mulAdd(highHalves(high01, high23), t, lowHalves(high01, high23)), mul(t, t), linear);
}

function combine(group: usize, result: usize): void {
  const x = at(group + TRIAL_POSITION);
  const y = at(group + TRIAL_POSITION + Y);
  const z = at(group + TRIAL_POSITION + Z);
  const r2 = norm2(x, y, z);
  let round = all(0);
  for (let plummer = plummers; plummer < plummersEnd; plummer += 8) {
    const softened2 = add(r2, spread(plummer + 4));
    round = sub(round, f32x4.div(spread(plummer), mul(softened2, f32x4.sqrt(softened2))));
  }
  const scale = f32x4.div(all(-1.0 / 36), add(r2, all(core2)));
  const t = at(group + AZIMUTH_FRACTION);
  v128.store(result, mul(x, mulAdd(cubicOfLanes(group + PATCH_SUMS, t), scale, round)));
  v128.store(result, mul(y, mulAdd(cubicOfLanes(group + PATCH_SUMS + Y, t), scale, round)), Y);
  v128.store(result, mul(z, mulAdd(cubicOfLanes(group + PATCH_SUMS + Z, t), scale, round)), Z);
}

/** Writes the acceleration at every active lane's trial position to the vector at `offset` in its group. */
export function accelerate(offset: usize): void {
  for (let group = FIRST_GROUP; group < GROUPS_END; group += GROUP_BYTES) locate(group);
  for (let group = FIRST_GROUP; group < GROUPS_END; group += GROUP_BYTES) {
    for (let i: usize = 0; i < 4; i++) {
      const lane = group + 4 * i;
      if (load<i32>(lane, ACTIVE))
        gather(load<u32>(lane, PATCH_ADDRESS), lane + PATCH_WEIGHTS, group + PATCH_SUMS + VECTOR * i);
    }
  }
  for (let group = FIRST_GROUP; group < GROUPS_END; group += GROUP_BYTES) combine(group, group + offset);
}

// What happens along each accepted step: a trajectory is sampled, or a probe notes where it crosses a plane.
import {
  CROSSINGS_LEFT,
  laneAddress,
  MAX_L,
  MAX_R2,
  MIN_L,
  MIN_R2,
  NEXT_SAMPLE,
  POSITION,
  QUINTIC,
  QUINTIC_BYTES,
  SAMPLE_INTERVAL,
  SAMPLE_STARTS,
  SAMPLES_LEFT,
  STEP,
  TIME_LEFT,
  TRIAL_POSITION,
  UNTIL_SAMPLE,
  WATCHES_X,
  WATCHES_Y,
  Y,
  Z,
} from './lanes';
import { add, all, at, clamp, mul, mulAdd, norm2, spread, sub, toInteger, turn } from './vector';

/** A trajectory is six arrays of floats, x, y, z, vx, vy and vz, this many bytes apart. */
export let seriesBytes: usize = 0;

/** Each array needs room for eight floats after its samples. */
export function setSeriesBytes(bytes: usize): void {
  seriesBytes = bytes;
}

/** Samples fall in the middles of `count` equal intervals. */
export function recordLane(lane: i32, trajectory: usize, count: f32, interval: f32): void {
  const base = laneAddress(lane);
  store<f32>(base, interval, SAMPLE_INTERVAL);
  store<f32>(base, interval / 2, UNTIL_SAMPLE);
  store<f32>(base, count, SAMPLES_LEFT);
  store<u32>(base, <u32>trajectory, NEXT_SAMPLE);
}

/** Horner's rule for one axis of a lane's quintic and its derivative, at four fractions of the step. */
function sampleAxis(quintic: usize, t: v128, perStep: v128, position: usize, velocity: usize): void {
  let slope = v128.load32_splat(quintic, 80);
  let value = mulAdd(slope, t, v128.load32_splat(quintic, 64));
  slope = mulAdd(slope, t, value);
  value = mulAdd(value, t, v128.load32_splat(quintic, 48));
  slope = mulAdd(slope, t, value);
  value = mulAdd(value, t, v128.load32_splat(quintic, 32));
  slope = mulAdd(slope, t, value);
  value = mulAdd(value, t, v128.load32_splat(quintic, 16));
  v128.store(velocity, mul(mulAdd(slope, t, value), perStep));
  v128.store(position, mulAdd(value, t, spread(quintic)));
}

/** Returns the lanes that have all their samples. */
export function recordSamples(group: usize, accepted: v128, patternSpeed: f32): v128 {
  const h = at(group + STEP);
  const interval = at(group + SAMPLE_INTERVAL);
  const until = at(group + UNTIL_SAMPLE);
  const due = f32x4.ceil(f32x4.div(sub(h, until), interval));
  const count = v128.and(accepted, clamp(due, all(0), at(group + SAMPLES_LEFT)));
  const starts = group + SAMPLE_STARTS;
  v128.store(starts, at(group + NEXT_SAMPLE));
  v128.store(group + NEXT_SAMPLE, i32x4.add(at(starts), i32x4.shl(toInteger(count), 2)));

  const stride = seriesBytes;
  for (let lane = group; lane < group + 16; lane += 4) {
    const end = <usize>load<u32>(lane, NEXT_SAMPLE);
    const perStep = f32x4.div(all(1), spread(lane + STEP));
    const first = mul(spread(lane + UNTIL_SAMPLE), perStep);
    const spacing = mul(spread(lane + SAMPLE_INTERVAL), perStep);
    let index = f32x4(0, 1, 2, 3);
    // Four at a time; the surplus is overwritten by the next step.
    for (let x = <usize>load<u32>(lane, SAMPLE_STARTS); x < end; x += 16) {
      const t = mulAdd(index, spacing, first);
      const vx = x + 3 * stride;
      sampleAxis(lane + QUINTIC, t, perStep, x, vx);
      sampleAxis(lane + QUINTIC + QUINTIC_BYTES, t, perStep, x + stride, vx + stride);
      sampleAxis(lane + QUINTIC + 2 * QUINTIC_BYTES, t, perStep, x + 2 * stride, vx + 2 * stride);
      if (patternSpeed !== 0) {
        const angle = mul(mul(t, spread(lane + STEP)), all(-patternSpeed));
        turn(x, x + stride, angle);
        turn(vx, vx + stride, angle);
      }
      index = add(index, all(4));
    }
  }
  // Time is kept from the next sample, never from the start, so that single precision loses nothing over a long orbit.
  v128.store(group + UNTIL_SAMPLE, v128.bitselect(sub(mulAdd(count, interval, until), h), until, accepted));
  const left = sub(at(group + SAMPLES_LEFT), count);
  v128.store(group + SAMPLES_LEFT, left);
  return f32x4.le(left, all(0));
}

/** `axis` is 0 or 1 to watch the plane x = 0 or y = 0, or −1 to find the orbit's class. */
export function probeLane(lane: i32, duration: f32, axis: i32, crossings: i32): void {
  const base = laneAddress(lane);
  store<f32>(base, duration, TIME_LEFT);
  store<i32>(base, crossings, CROSSINGS_LEFT);
  store<i32>(base, axis === 0 ? -1 : 0, WATCHES_X);
  store<i32>(base, axis === 1 ? -1 : 0, WATCHES_Y);
  store<f32>(base, f32.MAX_VALUE, MIN_R2);
  store<f32>(base, 0, MAX_R2);
}

/** The spread in distance of a probe's crossings; negative if it had none. */
export function thickness(lane: i32): f32 {
  return sqrt(load<f32>(laneAddress(lane), MAX_R2)) - sqrt(load<f32>(laneAddress(lane), MIN_R2));
}

function quinticAt(quintic: usize, t: v128): v128 {
  const high = mulAdd(mulAdd(at(quintic + 80), t, at(quintic + 64)), t, at(quintic + 48));
  return mulAdd(mulAdd(mulAdd(high, t, at(quintic + 32)), t, at(quintic + 16)), t, at(quintic));
}

function changedSense(axis: usize): v128 {
  return v128.and(f32x4.lt(at(axis + MIN_L), all(0)), f32x4.gt(at(axis + MAX_L), all(0)));
}

/** Returns the lanes that are done. Probes never have a pattern speed. */
export function watchProbe(group: usize, accepted: v128): v128 {
  const watchesX = at(group + WATCHES_X);
  const watches = v128.or(watchesX, at(group + WATCHES_Y));
  const before = v128.bitselect(at(group + POSITION), at(group + POSITION + Y), watchesX);
  const after = v128.bitselect(at(group + TRIAL_POSITION), at(group + TRIAL_POSITION + Y), watchesX);
  const crossed = v128.and(v128.and(accepted, watches), f32x4.lt(mul(before, after), all(0)));
  if (v128.any_true(crossed)) {
    const x = group + QUINTIC;
    const y = x + QUINTIC_BYTES;
    // The chord's root, improved twice with the chord's slope: an orbit is nearly straight over one step.
    const perFall = f32x4.div(all(1), sub(before, after));
    let t = mul(before, perFall);
    for (let pass = 0; pass < 2; pass++) {
      t = clamp(mulAdd(v128.bitselect(quinticAt(x, t), quinticAt(y, t), watchesX), perFall, t), all(0), all(1));
    }
    const r2 = norm2(quinticAt(x, t), quinticAt(y, t), quinticAt(y + QUINTIC_BYTES, t));
    v128.store(group + MIN_R2, f32x4.pmin(at(group + MIN_R2), v128.bitselect(r2, all(f32.MAX_VALUE), crossed)));
    v128.store(group + MAX_R2, f32x4.pmax(at(group + MAX_R2), v128.and(r2, crossed)));
    v128.store(group + CROSSINGS_LEFT, i32x4.add(at(group + CROSSINGS_LEFT), crossed));
  }
  const timeLeft = sub(at(group + TIME_LEFT), v128.and(at(group + STEP), accepted));
  v128.store(group + TIME_LEFT, timeLeft);
  // Once every component of angular momentum has changed sign the orbit is a box, whatever follows.
  const isBox = v128.and(changedSense(group), v128.and(changedSense(group + Y), changedSense(group + Z)));
  const hasCrossings = i32x4.le_s(at(group + CROSSINGS_LEFT), i32x4.splat(0));
  return v128.or(f32x4.le(timeLeft, all(0)), v128.bitselect(hasCrossings, isBox, watches));
}

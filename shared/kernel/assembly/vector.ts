// Shorthand for four single-precision lanes. Only plain SIMD is used: its results are the same on every processor.

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

export function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

export function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

/** a·b + c */
export function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f32x4.add(f32x4.mul(a, b), c);
}

export function all(value: f32): v128 {
  return f32x4.splat(value);
}

export function at(address: usize): v128 {
  return v128.load(address);
}

/** The float at an address, in every lane. The hottest loops call the builtin, whose constant offset is free. */
export function spread(address: usize): v128 {
  return v128.load32_splat(address);
}

export function norm2(x: v128, y: v128, z: v128): v128 {
  return mulAdd(z, z, mulAdd(y, y, mul(x, x)));
}

/** NaN becomes `low`, so that an index made from the result is always valid. */
export function clamp(value: v128, low: v128, high: v128): v128 {
  return f32x4.pmin(f32x4.pmax(low, value), high);
}

/** The nearest integers, for values in [0, 2²³); far cheaper on x86 than the saturating conversion. */
export function toInteger(value: v128): v128 {
  const shift = all(8388608);
  return i32x4.sub(add(value, shift), shift);
}

export function lowPairs(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 4, 1, 5);
}

export function highPairs(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 2, 6, 3, 7);
}

export function lowHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function highHalves(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** The first two lanes, or the last two, as doubles. */
export function widenLow(value: v128): v128 {
  return f64x2.promote_low_f32x4(value);
}

export function widenHigh(value: v128): v128 {
  return f64x2.promote_low_f32x4(highHalves(value, value));
}

export function total(doubles: v128): f64 {
  return f64x2.extract_lane(doubles, 0) + f64x2.extract_lane(doubles, 1);
}

export function increase(address: usize, amount: v128): void {
  v128.store(address, add(at(address), amount));
}

export function increaseDoubles(address: usize, amount: v128): void {
  v128.store(address, f64x2.add(at(address), amount));
}

// Series for the small angles, up to half a radian, that a pattern turns through in one step.

export function smallCos(angle: v128): v128 {
  const a2 = mul(angle, angle);
  const tail = mulAdd(a2, mulAdd(a2, all(1.0 / 40320), all(-1.0 / 720)), all(1.0 / 24));
  return mulAdd(a2, mulAdd(a2, tail, all(-0.5)), all(1));
}

export function smallSin(angle: v128): v128 {
  const a2 = mul(angle, angle);
  return mulAdd(mul(angle, a2), mulAdd(a2, mulAdd(a2, all(-1.0 / 5040), all(1.0 / 120)), all(-1.0 / 6)), angle);
}

/** Turns the vectors whose x and y components are stored at two addresses counter-clockwise. */
export function turn(xAddress: usize, yAddress: usize, angle: v128): void {
  const c = smallCos(angle);
  const s = smallSin(angle);
  const x = at(xAddress);
  const y = at(yAddress);
  v128.store(xAddress, sub(mul(c, x), mul(s, y)));
  v128.store(yAddress, mulAdd(s, x, mul(c, y)));
}

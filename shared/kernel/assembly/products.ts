// Products of matrices of doubles. Rows are `stride` bytes apart, and their counts and lengths are multiples of four.

import { at, total } from './vector';

function mulAdd(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(f64x2.mul(a, b), c);
}

function increase(address: usize, factor: f64, sums: v128): void {
  store<f64>(address, load<f64>(address) + factor * total(sums));
}

/** Eight sums at once fill the registers, and each value that is loaded serves two or four of them. */
function twoByFour(c: usize, cStride: usize, a: usize, b: usize, stride: usize, bytes: usize, factor: f64): void {
  let s00 = f64x2.splat(0);
  let s01 = s00;
  let s02 = s00;
  let s03 = s00;
  let s10 = s00;
  let s11 = s00;
  let s12 = s00;
  let s13 = s00;
  for (let i: usize = 0; i < bytes; i += 16) {
    const upper = at(a + i);
    const lower = at(a + stride + i);
    let other = at(b + i);
    s00 = mulAdd(upper, other, s00);
    s10 = mulAdd(lower, other, s10);
    other = at(b + stride + i);
    s01 = mulAdd(upper, other, s01);
    s11 = mulAdd(lower, other, s11);
    other = at(b + 2 * stride + i);
    s02 = mulAdd(upper, other, s02);
    s12 = mulAdd(lower, other, s12);
    other = at(b + 3 * stride + i);
    s03 = mulAdd(upper, other, s03);
    s13 = mulAdd(lower, other, s13);
  }
  increase(c, factor, s00);
  increase(c + 8, factor, s01);
  increase(c + 16, factor, s02);
  increase(c + 24, factor, s03);
  increase(c + cStride, factor, s10);
  increase(c + cStride + 8, factor, s11);
  increase(c + cStride + 16, factor, s12);
  increase(c + cStride + 24, factor, s13);
}

/** C += factor · A·Bᵀ, over the first `length` entries of the rows of A and B. */
export function addProducts(
  c: usize,
  cStride: usize,
  a: usize,
  aRows: usize,
  b: usize,
  bRows: usize,
  stride: usize,
  length: usize,
  factor: f64,
): void {
  for (let i: usize = 0; i < aRows; i += 2) {
    for (let j: usize = 0; j < bRows; j += 4)
      twoByFour(c + i * cStride + 8 * j, cStride, a + i * stride, b + j * stride, stride, 8 * length, factor);
  }
}

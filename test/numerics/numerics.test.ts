import fc from 'fast-check';
import { expect, test } from 'vitest';
import * as elementary from '../../shared/numerics/elementary.ts';
import { goldenSection } from '../../shared/numerics/golden-section.ts';
import { gaussLegendre, integrate } from '../../shared/numerics/quadrature.ts';
import { RandomStream } from '../../shared/numerics/random.ts';
import { erfc, gaussianBall } from '../../shared/numerics/special.ts';
import { UniformSpline } from '../../shared/numerics/spline.ts';
import { expectClose } from '../support/helpers.ts';

const between = (min, max) =>
  fc.oneof(
    fc.double({ min, max, noNaN: true }),
    fc.nat(1e9).map((n) => min + (n / 1e9) * (max - min)),
  );

test.each([
  ['exp', -700, 700, 0],
  ['log', 1e-310, 1e300, 0],
  ['log1p', -0.99, 10, 0],
  ['sin', -1e5, 1e5, 1e-16],
  ['cos', -1e5, 1e5, 1e-16],
  ['atan', -50, 50, 1e-320],
])("%s agrees with the engine's to a few units in the last place", (name, min, max, absolute) => {
  fc.assert(
    fc.property(between(min, max), (x) =>
      expectClose({ ...elementary }[name](x), Math[name](x), 1e-15, absolute + 1e-320),
    ),
  );
});

test('whole powers of ten are exact', () => {
  expect([-3, 0, 8, 22].map(elementary.pow10)).toEqual([0.001, 1, 1e8, 1e22]);
});

test.each([-1, 0, 0.5, 2.49, 2.51, 6, 20])('erfc(%d) equals its defining integral', (x) => {
  const tail = integrate((t) => (2 / Math.sqrt(Math.PI)) * Math.exp(-t * t), gaussLegendre(x, x + 9, 12, 200));
  expectClose(erfc(x), tail, 1e-11);
});

test.each([1e-4, 1, 3.5, 3.6, 12])(
  "a Gaussian's mass inside and outside radius %d equals the integral of its shells",
  (radius) => {
    const shell = (r) => Math.sqrt(2 / Math.PI) * r * r * Math.exp((-r * r) / 2);
    expectClose(gaussianBall(radius).inside, integrate(shell, gaussLegendre(0, radius, 12, 20)), 1e-11);
    expectClose(gaussianBall(radius).outside, integrate(shell, gaussLegendre(radius, radius + 12, 12, 100)), 1e-11);
  },
);

test.each([2, 5, 18, 36])('%d Gauss-Legendre points integrate a polynomial of their full degree', (order) => {
  expectClose(
    integrate((x) => x ** (2 * order - 1), gaussLegendre(0, 2, order)),
    4 ** order / (2 * order),
    1e-13,
  );
});

test.each([1, 2, 7])('a spline of %d intervals reproduces a cubic', (intervals) => {
  const cubic = (x) => 3 - x + 0.5 * x * x - 0.1 * x ** 3;
  const spline = new UniformSpline(intervals);
  const coefficients = spline.fit(spline.sites.map(cubic));
  for (const share of [0, 0.13, 0.77, 1])
    expectClose(spline.evaluate(coefficients, share * intervals), cubic(share * intervals), 1e-12);
});

test('golden section finds the tip of a V from any guess', () => {
  fc.assert(
    fc.property(between(1.01, 2.99), between(1.01, 2.99), (tip, guess) => {
      const search = goldenSection({ low: 1, guess, high: 3 }, 1e-4);
      let next = search.next();
      while (!next.done) next = search.next(Math.abs(next.value - tip));
      expectClose(next.value.at, tip, 2e-4);
    }),
  );
});

test('a random stream depends on its keys alone, and its normals have unit variance', () => {
  const first = (...keys) => new RandomStream(...keys).uint32();
  expect(first(1, 2, 3)).toBe(first(1, 2, 3));
  expect(new Set([first(1, 2, 3), first(1, 3, 2), first(2, 2, 3), first(1 + 2 ** 32, 2, 3)]).size).toBe(4);
  const stream = new RandomStream(7);
  const draws = Array.from({ length: 40_000 }, () => stream.normal());
  expectClose(draws.reduce((total, x) => total + x * x, 0) / draws.length, 1, 0.03);
});

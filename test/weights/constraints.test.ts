import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Kernel } from '../../shared/kernel/kernel.ts';
import { Constraints } from '../../shared/weights/constraints.ts';
import { ModelLosvds } from '../../shared/weights/model-losvds.ts';
import { expectClose } from '../support/helpers.ts';
import { packHistograms, unpackHistograms } from '../support/histograms.ts';

const both = (value) => Float64Array.of(value, value);

/** Two spatial bins that rotate at 200 km/s with σ = 50, and eleven velocity bins of 100 km/s. */
function problem({ counterRotatingBins = 0, velocityScale = 1, sigmaError = 5 }) {
  const data = { type: 'GaussHermite', values: [both(200), both(50)], errors: [both(5), both(sigmaError)] };
  return {
    sets: [{ footprint: { spatialBins: 2 }, velocities: { widthKmS: 1100, bins: 11 }, data }],
    projectedLight: [both(0.5)],
    intrinsicLight: Float64Array.of(1),
    settings: { intrinsicRelativeError: 0.01, projectedRelativeError: 0.02, counterRotatingBins },
    orbits: { energies: 1, angles: 1, radii: 1 },
    isRotating: false,
    velocityScale,
  };
}

function bundle(countAt) {
  const counts = Uint32Array.from({ length: 22 }, (_, i) => countAt[i] ?? 0);
  return { index: 0, points: 100, histograms: [packHistograms(counts, 11)], cellIndices: [], cellValues: [] };
}

function columns(settings, countAt) {
  const constraints = new Constraints(new Kernel(), problem(settings));
  constraints.add(bundle(countAt));
  return [0, 1].map((j) => [...constraints.matrix.column(j)]);
}

const H1_SCALE = 1 / (0.5 * (5 / (Math.SQRT2 * 50)));

test('packed histograms unpack to the same counts', () => {
  const count = fc.oneof(fc.constant(0), fc.nat(300), fc.nat(2 ** 32 - 1));
  fc.assert(
    fc.property(fc.array(count, { minLength: 15, maxLength: 15 }), (counts) => {
      expect(unpackHistograms(packHistograms(counts, 5), 3, 5)).toEqual(counts.map(Math.fround));
    }),
  );
});

test('the end bins count as light but add nothing to the kinematics', () => {
  expect(columns({}, { 0: 10, 10: 30 })[0]).toEqual([0, 40, 0, 0, 0, 0, 0]);
});

test("another ml rescales the library's velocities, and the twin has them reversed", () => {
  // −100 km/s, reversed and scaled by 2.5, is one σ above the observed velocity: h1 = 2·exp(−½).
  expectClose(columns({ velocityScale: 2.5 }, { 4: 100 })[1][3], 2 * Math.exp(-0.5) * H1_SCALE, 1e-6);
});

test.each([
  ['off', 0, { 3: 50 }, false],
  ['of NNLS', 1, { 3: 50 }, true],
  ['of LegacyWeightSolver, in one bin', 2, { 3: 50 }, false],
  ['of LegacyWeightSolver, in two bins', 2, { 3: 50, 14: 50 }, true],
])('CRcut %s', (_name, counterRotatingBins, counts, isCut) => {
  const [counterRotating, twin] = columns({ counterRotatingBins }, counts);
  expectClose(counterRotating[3], isCut ? 0.03 * H1_SCALE : 0, 1e-6, 1e-9);
  expect(twin[3]).toBe(0);
});

test("the maps' chi2 uses the same errors as the solver", () => {
  const mapChi2 = (sigmaError) => {
    const losvds = new ModelLosvds(problem({ sigmaError }), Float64Array.of(1, 0, 0));
    losvds.add(bundle({ 6: 15, 7: 20, 8: 15, 17: 15, 18: 20, 19: 15 }));
    return losvds.mapChi2();
  };
  expect(mapChi2(5)).toBeGreaterThan(100);
  expectClose(mapChi2(100), mapChi2(5) / 400, 1e-6);
});

/**
 * Makes up a galaxy's data files. It is a smooth, rotating superposition of orbits from a library with other start
 * points and another seed than a fit uses, observed with noise.
 */
import { basename } from 'node:path';
import { librarySpec } from '../shared/config/galaxy.ts';
import { loadStudy } from '../shared/config/load.ts';
import { physicalValues } from '../shared/config/parameters.ts';
import type { ConfigSource } from '../shared/config/parse.ts';
import { type Aperture, writeAperture } from '../shared/formats/aperture.ts';
import { writeBins } from '../shared/formats/bins.ts';
import { intrinsicLight } from '../shared/galaxy/intrinsic-light.ts';
import { type Mge, writeMge } from '../shared/galaxy/mge.ts';
import { projectedLight } from '../shared/galaxy/projected-light.ts';
import { ORBIT_MEANS } from '../shared/kernel/cell-counter.ts';
import { Kernel } from '../shared/kernel/kernel.ts';
import { writeGaussHermite } from '../shared/kinematics/gauss-hermite-data.ts';
import { largest, range, sum } from '../shared/numerics/arrays.ts';
import { exp } from '../shared/numerics/elementary.ts';
import { RandomStream } from '../shared/numerics/random.ts';
import { type Bundle, integrateBundles } from '../shared/orbits/bundles.ts';
import { layGroundwork } from '../shared/orbits/groundwork.ts';
import { bundleCount, columnsOfBundle } from '../shared/orbits/library-spec.ts';
import { Constraints } from '../shared/weights/constraints.ts';
import { ModelLosvds } from '../shared/weights/model-losvds.ts';
import type { FitProblem } from '../shared/weights/problem.ts';

/** Of V and σ in km/s, h₃ and h₄. */
const ERRORS = [5, 6, 0.03, 0.03];
const PSF = [{ weight: 1, sigmaArcsec: 0.6 }];
const APERTURE: Aperture = {
  minXArcsec: -16,
  minYArcsec: -12,
  sizeXArcsec: 32,
  sizeYArcsec: 24,
  angleDeg: 20,
  pixelsX: 32,
  pixelsY: 24,
};

/** Square bins, two pixels wide in the centre and four outside. */
function squareBins(): Int32Array {
  const ids = new Map<string, number>();
  return Int32Array.from(range(APERTURE.pixelsX * APERTURE.pixelsY), (pixel) => {
    const [x, y] = [
      (pixel % APERTURE.pixelsX) + APERTURE.minXArcsec,
      Math.floor(pixel / APERTURE.pixelsX) + APERTURE.minYArcsec,
    ];
    const side = Math.abs(x + 0.5) < 8 && Math.abs(y + 0.5) < 4 ? 2 : 4;
    const square = [side, Math.floor(x / side), Math.floor(y / side)].join();
    ids.set(square, ids.get(square) ?? ids.size + 1);
    return ids.get(square) ?? 0;
  });
}

/** Favours orbits that go round the short axis in one sense, which gives the rotation and with it h₃. */
function priorWeights(bundles: readonly Bundle[], problem: FitProblem): Float64Array {
  return Float64Array.from(
    bundles.flatMap(({ index, orbitMeans, classes }) => {
      const circularities = [...classes].map((_, orbit) => {
        const [, , lz, radius, speed2] = orbitMeans.subarray(orbit * ORBIT_MEANS.length);
        return lz / (radius * Math.sqrt(speed2)) || 0;
      });
      const circularity = sum(circularities) / circularities.length;
      return columnsOfBundle(index, problem.orbits, false).map((_, twin) => exp(1.5 * (1 - 2 * twin) * circularity));
    }),
  );
}

/** Scales the weights until they give the MGE's light, staying as smooth as they can (Richardson 1972; Lucy 1974). */
function matchLight(weights: Float64Array, { matrix, lightRows }: Constraints, light: readonly number[]): void {
  const columns = range(matrix.columns).map((j) =>
    matrix
      .column(j)
      .slice(0, lightRows)
      .map((value, i) => (value * light[i]) / matrix.target[i]),
  );
  for (let iteration = 0; iteration < 300; iteration++) {
    const model = new Float64Array(lightRows);
    for (const [j, column] of columns.entries()) for (let i = 0; i < lightRows; i++) model[i] += weights[j] * column[i];
    const ratios = model.map((value, i) => (value > 0 ? light[i] / value : 0));
    for (const [j, column] of columns.entries())
      weights[j] *= column.reduce((total, value, i) => total + value * ratios[i], 0) / sum(column);
  }
}

/** All but `ml` is as the configuration has it. */
export async function observe(
  config: ConfigSource,
  mge: Mge,
  trueMl: number,
  seed: number,
): Promise<Record<string, Uint8Array>> {
  const binOfPixel = squareBins();
  const bins = range(largest(binOfPixel));
  const errors = ERRORS.map((error) => Float64Array.from(bins, () => error));
  // Until the galaxy has been observed, its table only sets the width of the histograms.
  const placeholder = [150, 200, 0, 0].map((value) => Float64Array.from(bins, () => value));
  const files: Record<string, Uint8Array> = {
    'mge.ecsv': writeMge(mge),
    'aperture.dat': writeAperture(APERTURE),
    'bins.dat': writeBins(binOfPixel),
    'kinematics.ecsv': writeGaussHermite({ type: 'GaussHermite', values: placeholder, errors }, PSF),
  };

  const { study } = await loadStudy(config, async (name) => ({ name, bytes: files[basename(name)] }));
  const orbits = { ...study.orbits, energies: 15, angles: 7, radii: 6, dithering: 2, logRMinArcsec: -0.6, seed };
  const values = {
    ...physicalValues(
      study.parameters,
      study.parameters.map(({ value }) => value),
    ),
    ml: trueMl,
  };
  const spec = librarySpec({ ...study, orbits }, values);
  const kernel = new Kernel();
  const bundles = [
    ...integrateBundles(kernel, spec, layGroundwork(kernel, spec.galaxy, orbits), range(bundleCount(orbits))),
  ];

  const problem: FitProblem = {
    sets: study.sets,
    projectedLight: [projectedLight(mge, study.sets[0].footprint, study.units)],
    intrinsicLight: intrinsicLight(spec.galaxy.light, study.grid),
    settings: study.weights,
    orbits,
    isRotating: false,
    velocityScale: 1,
  };
  const constraints = new Constraints(kernel, problem);
  for (const bundle of bundles) constraints.add(bundle);
  const weights = priorWeights(bundles, problem);
  matchLight(weights, constraints, [...problem.intrinsicLight, ...problem.projectedLight[0]]);
  const losvds = new ModelLosvds(problem, weights);
  for (const bundle of bundles) losvds.add(bundle);

  const maps = losvds.gaussHermiteMaps(0, ERRORS.length);
  const noise = new RandomStream(orbits.seed);
  const observed = ERRORS.map((error, k) =>
    Float64Array.from(maps, (moments) => Number((moments[k] + error * noise.normal()).toFixed(4))),
  );
  files['kinematics.ecsv'] = writeGaussHermite({ type: 'GaussHermite', values: observed, errors }, PSF);
  return files;
}

/** Checks of a study that take some computing, so that only intake makes them and not every worker. */

import { setPath } from '../config/data-sets.ts';
import type { LoadedStudy } from '../config/load.ts';
import { physicalValue, specificPoints } from '../config/parameters.ts';
import type { Study } from '../config/study.ts';
import { type Fault, messageOf } from '../errors.ts';
import { brief } from '../formats/text.ts';
import { projectedLight } from '../galaxy/projected-light.ts';
import { KERNEL_MEMORY_BYTES } from '../kernel/kernel.ts';
import { velocityProfile } from '../kinematics/observables.ts';
import { largest, smallest, sum } from '../numerics/arrays.ts';
import { bundleCount } from '../orbits/library-spec.ts';
import { estimate } from './estimate.ts';
import { type ExternalModules, instantiate } from './external-chi2.ts';

/** What one step may use. */
export interface WorkerLimits {
  readonly bytes: number;
  readonly solveSeconds?: number;
  /** For `prepare`, and for one bundle. */
  readonly orbitSeconds?: number;
}

export interface VettedStudy extends LoadedStudy {
  /** For each data set, the fraction of the light in each bin. */
  readonly projectedLight: readonly Float64Array[];
  readonly fingerprints: readonly string[];
  readonly warnings: readonly Fault[];
}

/** No orbit library has enough points to put one in a bin this faint. */
const LEAST_BIN_LIGHT = 1e-12;

function checkRoom({ study, findings }: LoadedStudy, worker: WorkerLimits): void {
  const { memoryBytes, solveSeconds, prepareSeconds, integrateSeconds, rows, columns } = estimate(study);
  const refuse = (problem: string, cure: string): void => findings.error(['orblib_settings'], problem, cure);
  const bytes = Math.min(worker.bytes, KERNEL_MEMORY_BYTES);
  const fit = `${columns} orbit weights and ${rows} constraints need`;
  const smaller = 'Lower nE, nI2 or nI3 (dithering makes no difference here), or use fewer spatial bins';
  if (memoryBytes > bytes) {
    refuse(`${fit} ${brief(memoryBytes / 1e9, 2)} GB, and a worker has ${brief(bytes / 1e9, 2)}`, smaller);
  } else if (worker.solveSeconds && solveSeconds > worker.solveSeconds) {
    refuse(
      `${fit} about ${brief(solveSeconds, 2)} s to solve, and a worker has ${worker.solveSeconds}`,
      `${smaller}, or raise the stack's longTimeoutSeconds`,
    );
  }
  const stepSeconds = Math.max(prepareSeconds, integrateSeconds / bundleCount(study.orbits));
  if (worker.orbitSeconds && stepSeconds > worker.orbitSeconds) {
    refuse(
      `one step of this library takes about ${brief(stepSeconds, 2)} s, and a worker has ${worker.orbitSeconds}`,
      "Lower dithering, orbital_periods or sampling, or raise the stack's timeoutSeconds",
    );
  }
}

/** The histograms are laid out for a library's `ml`; a model with a lower one gets them narrower. */
function smallestVelocityScale({ parameters }: Study): number {
  const ml = parameters.filter(({ column }) => column === 'ml');
  const listed = specificPoints(ml, 'list').map(([raw]) => physicalValue(ml[0], raw));
  return Math.sqrt(smallest(listed) / listed[0]);
}

function checkSet({ study, findings }: LoadedStudy, index: number, light: Float64Array): void {
  const { data, velocities, name } = study.sets[index];
  const at = (key: string) => [...setPath(study.stars.name, name), key];
  const dark = light.findIndex((fraction) => !(fraction >= LEAST_BIN_LIGHT));
  if (dark >= 0) {
    const cure =
      "Give the aperture's corner and size in arcsec from the galaxy's centre, and the MGE's widths in arcsec";
    findings.error(at('aperturefile'), `the MGE puts no light in bin ${dark + 1} of ${name}`, cure);
    return;
  }
  const { velocityKmS, sigmaKmS } = velocityProfile(data);
  const meanOf = (values: Float64Array): number => sum(values.map((value, bin) => value * light[bin])) / sum(light);
  if (Math.abs(meanOf(velocityKmS)) > meanOf(sigmaKmS)) {
    const cure = 'Subtract the systemic velocity, unless the data cover only one side of the galaxy';
    findings.warn(
      at('datafile'),
      `the mean velocity of ${name} is ${brief(meanOf(velocityKmS), 3)} km/s, and models have none`,
      cure,
    );
  }
  const needed = 2 * largest(velocityKmS.map((v, bin) => Math.abs(v) + 2.5 * sigmaKmS[bin]));
  const narrowest = velocities.widthKmS * smallestVelocityScale(study);
  if (narrowest < needed) {
    const problem = `the histograms of ${name} span as little as ${brief(narrowest, 3)} km/s and the data ${brief(needed, 3)}, which biases ml upwards`;
    findings.warn(
      at('hist_width'),
      problem,
      `Set hist_width to ${brief((1.2 * needed * velocities.widthKmS) / narrowest, 2)} or more`,
    );
  }
  const binKmS = velocities.widthKmS / velocities.bins;
  if (binKmS > smallest(sigmaKmS) / 2) {
    const problem = `velocity bins of ${brief(binKmS, 3)} km/s cannot resolve a dispersion of ${brief(smallest(sigmaKmS), 3)} in ${name}`;
    findings.warn(at('hist_bins'), problem, 'Raise hist_bins, or remove it for the default');
  }
  if (data.type === 'GaussHermite' && data.values.slice(2).some((moments) => moments.some((h) => Math.abs(h) > 1))) {
    findings.warn(
      at('datafile'),
      `${name} has a Gauss-Hermite moment beyond ±1`,
      'Check that bin, and that the moments are not percentages',
    );
  }
}

async function checkModules({ study, findings }: LoadedStudy, modules: ExternalModules): Promise<void> {
  for (const term of study.externalTerms) {
    const module = modules(term.module);
    try {
      if (module) await instantiate(term, module);
    } catch (error) {
      const problem = `${term.module} cannot be used: ${messageOf(error).slice(0, 300)}`;
      findings.error(
        ['system_components', term.name, 'ext_class'],
        problem,
        'Mend the module, or ext_class, ext_class_args or ext_chi2',
      );
    }
  }
}

/** Refuses what cannot fit or cannot be fitted, and warns of what is legal but probably a mistake. */
export async function vet(loaded: LoadedStudy, worker: WorkerLimits, modules: ExternalModules): Promise<VettedStudy> {
  const { study, findings } = loaded;
  checkRoom(loaded, worker);
  await checkModules(loaded, modules);
  const light = study.sets.map(({ footprint }) => projectedLight(study.stars.light, footprint, study.units));
  for (const [index, fractions] of light.entries()) checkSet(loaded, index, fractions);
  if (findings.errors.length > 0) throw findings.toError();
  const fingerprints = study.externalTerms.map(({ module }) => modules(module)?.fingerprint ?? '');
  return { ...loaded, projectedLight: light, fingerprints, warnings: findings.warnings };
}

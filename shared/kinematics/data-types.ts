/**
 * Kinematic data. Each type has a folder of its own and meets the contract in contract.ts. This registry is the only
 * place that lists them: the configuration, the solver, the checks and the figures all go through it.
 */

import { BAYES_LOSVD } from './bayes-losvd/data.ts';
import type { BinnedLosvds, DataType, MomentMaps, Observables, VelocityProfile } from './contract.ts';
import { GAUSS_HERMITE } from './gauss-hermite/data.ts';

/** The first is the default. */
export const DATA_TYPES = { GaussHermite: GAUSS_HERMITE, BayesLOSVD: BAYES_LOSVD };

export type DataTypeName = keyof typeof DATA_TYPES;
export type KinematicData = ReturnType<(typeof DATA_TYPES)[DataTypeName]['read']>;

export const DATA_TYPE_NAMES = Object.keys(DATA_TYPES) as [DataTypeName, ...DataTypeName[]];

export const typeOf = ({ type }: Pick<KinematicData, 'type'>): DataType<KinematicData> => DATA_TYPES[type];

export const observablesOf = (data: KinematicData): Observables => typeOf(data).observables(data);
export const velocityProfile = (data: KinematicData): VelocityProfile => typeOf(data).velocityProfile(data);
export const observedMoments = (data: KinematicData): MomentMaps | undefined => typeOf(data).moments?.(data);
export const observedLosvds = (data: KinematicData): BinnedLosvds | undefined => typeOf(data).losvds?.(data);

/** Data that are not moments still have V and σ, though without errors. */
export function momentMapsOf(data: KinematicData): MomentMaps {
  const { velocityKmS, sigmaKmS } = velocityProfile(data);
  const unknown = velocityKmS.map(() => Number.NaN);
  return observedMoments(data) ?? { values: [velocityKmS, sigmaKmS], errors: [unknown, unknown] };
}

/** A configuration and its data files, validated and in our own terms. Nothing changes it once it is made. */
import type { IntrinsicGrid } from '../galaxy/intrinsic-light.ts';
import type { Mge } from '../galaxy/mge.ts';
import type { Units } from '../galaxy/units.ts';
import type { OrbitSettings } from '../orbits/library-spec.ts';
import type { KinematicSet, WeightSettings } from '../weights/problem.ts';
import type { DarkTypeName, ParameterRule } from './component-types.ts';

/** Physical parameter values, by column of the table. */
export type Values = Readonly<Record<string, number>>;

/** Its numbers are raw: log₁₀ of the physical value when it is logarithmic. */
export interface Parameter {
  /** `<name>-<component>`, or `ml`. */
  readonly column: string;
  readonly value: number;
  readonly isLogarithmic: boolean;
  /** Present for a parameter that a grid search may move. */
  readonly range?: { readonly low: number; readonly high: number; readonly step: number; readonly leastStep: number };
  readonly specificValues?: readonly number[];
  readonly latex?: string;
  readonly rule: ParameterRule;
}

export type Chi2Name = 'chi2' | 'kinchi2' | 'kinmapchi2';

export interface SearchSettings {
  readonly generator: 'LegacyGridSearch' | 'SpecificModels';
  readonly whichChi2: Chi2Name;
  /** Models this close to the best chi² are searched around. */
  readonly threshold: number;
  readonly specificMode: 'list' | 'cartesian';
  readonly mostModels: number;
  readonly lastIteration: number;
  readonly leastGain?: { readonly kind: 'abs' | 'rel'; readonly amount: number };
}

export interface Stars {
  readonly name: string;
  readonly mass: Mge;
  readonly light: Mge;
}

export interface Study {
  readonly name: string;
  readonly units: Units;
  readonly stars: Stars;
  readonly dark: readonly { readonly name: string; readonly type: DarkTypeName }[];
  readonly parameters: readonly Parameter[];
  readonly sets: readonly KinematicSet[];
  /** A seed of 0 or less is replaced by a drawn one when the study is frozen. */
  readonly orbits: OrbitSettings;
  readonly grid: IntrinsicGrid;
  readonly weights: WeightSettings;
  readonly search: SearchSettings;
  readonly reattemptFailures: boolean;
  readonly tableFile: string;
  readonly outputDirectory: string;
  /** Absent for all that are available. */
  readonly workers?: number;
  readonly solvingWorkers?: number;
}

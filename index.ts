/** The public API. What is exported here keeps working in every later release, so add to it deliberately. */

export { type CheckOptions, check, checkSurvey } from './cli/local/check.ts';
export { type DummyResult, dummyRun } from './cli/local/dummy-run.ts';
export { type MockOptions, mock } from './cli/local/mock.ts';
export { type Output, openOutput, type PopulationMaps, type PruneResult, prune } from './cli/local/output.ts';
export { decomposeParticles, type ParticleArrays, type ParticleOptions } from './cli/local/particles.ts';
export {
  type AnalysisName,
  type AnalysisTable,
  analyse,
  type PlotOptions,
  plot,
  report,
} from './cli/local/products.ts';
export { type RunResult, run } from './cli/local/run.ts';
export type { RunOptions } from './cli/local/run-options.ts';
export type { Progress } from './cli/local/run-wave.ts';
export { openSurvey, runSurvey, type SurveyResult } from './cli/local/survey.ts';
export type { AnalysisOptions } from './shared/analysis/options.ts';
export type { Values } from './shared/config/study.ts';
export { type Fault, InputError } from './shared/errors.ts';
export type { Decomposition } from './shared/particles/decompose.ts';
export type { Decomposer } from './shared/particles/decomposer.ts';
export type { ExternalModel, ModelPotential } from './shared/pipeline/external-chi2.ts';
export type { ModelSummary, RunSummary } from './shared/pipeline/finish.ts';
export type { Preview } from './shared/pipeline/preview.ts';
export type { Selection } from './shared/pipeline/results.ts';
export type { SurveyPreview } from './shared/pipeline/survey-preview.ts';
export type { GalaxyResult, SurveySummary } from './shared/pipeline/survey-results.ts';
export { type BasisOptions, basisExpansion } from './shared/potential/expansions/basis-expansion.ts';
export type { HarmonicPotential } from './shared/potential/expansions/harmonic-potential.ts';
export type { Symmetry } from './shared/potential/expansions/harmonics.ts';
export { loadExpansion } from './shared/potential/expansions/load-expansion.ts';
export type { Density, Particles } from './shared/potential/expansions/sources.ts';
export { type SplineOptions, splineExpansion } from './shared/potential/expansions/spline-expansion.ts';
export { type TruncatedNfw, truncatedNfw } from './shared/potential/expansions/truncated-nfw.ts';
export type { FigureName } from './shared/report/figures.ts';
export type { Interval } from './shared/search/intervals.ts';

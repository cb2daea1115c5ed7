/** The public API. What is exported here keeps working in every later release, so add to it deliberately. */
export { type CheckOptions, check, type RunOptions, type RunResult, run } from './cli/local/run.ts';
export type { Progress } from './cli/local/run-wave.ts';
export { type Fault, InputError } from './shared/errors.ts';
export type { ModelSummary, RunSummary } from './shared/pipeline/finish.ts';
export type { Preview } from './shared/pipeline/preview.ts';

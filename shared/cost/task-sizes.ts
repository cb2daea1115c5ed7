/** Cuts work so that it stays inside the limits of Lambda and Step Functions. What does not fit waits for the next wave. */
import { LANES } from '../kernel/integration.ts';
import { inBatches } from '../numerics/arrays.ts';
import { clamp } from '../numerics/elementary.ts';
import type { ChunkRange } from '../orbits/library-format.ts';
import type { CloudSettings } from './cloud-settings.ts';
import type { WorkEstimate } from './work-estimate.ts';

/** A task leaves 7 events in a history of at most 25,000, and with all its retries and a failure under 50. */
export const MAX_CHUNKS = 300;
const MAX_SOLVES = 150;
/** A wave leaves about 25 events. This also ends any endless loop, which Lambda's own detection would not see. */
export const MAX_WAVES = 800;
export const MAX_IDLE_WAVES = 5;

/**
 * Twenty rounds of every function: enough that the wait for the last is a small part, and few enough that a cancelled
 * wave leaves little unaccounted for. The indices of 5,000 take about 25 kB of the 256 KiB that a state may carry.
 */
export const maxLibraries = ({ concurrency }: CloudSettings): number => Math.min(20 * concurrency, 5000);
/** The next plan reads a receipt for each. */
export const maxTasks = ({ concurrency }: CloudSettings): number => clamp(200 * concurrency, 1000, 50_000);

/** An inline Map runs no more at once. */
const MAX_TASKS_AT_ONCE = 40;
/** Below this, the cost of a transition and of reading the plan becomes a large part of the bill. */
const SHORTEST_CHUNK_SECONDS = 4;

export function shareConcurrency(
  concurrency: number,
  libraries: number,
): { librariesAtOnce: number; tasksAtOnce: number } {
  const tasksAtOnce = clamp(Math.floor(concurrency / libraries), 1, MAX_TASKS_AT_ONCE);
  return { librariesAtOnce: Math.floor(concurrency / tasksAtOnce), tasksAtOnce };
}

/** Shorter than the longest when that keeps idle functions busy. */
export const taskSeconds = (allSeconds: number, tasksAtOnce: number, settings: CloudSettings): number =>
  Math.min(settings.taskSeconds, Math.max(SHORTEST_CHUNK_SECONDS, allSeconds / tasksAtOnce));

/** Estimates the number of chunks before any orbit has been timed. */
export const expectedChunks = (size: WorkEstimate, tasksAtOnce: number, settings: CloudSettings): number =>
  Math.ceil(
    Math.max(
      size.integrateSeconds / taskSeconds(size.integrateSeconds, tasksAtOnce, settings),
      size.libraryBytes / MAX_CHUNK_BYTES,
    ),
  );

/** Spans of a job's models, each of whole fits. */
export function solveSpans(
  fits: readonly (readonly number[])[],
  { solveSeconds }: Pick<WorkEstimate, 'solveSeconds'>,
  tasksAtOnce: number,
  settings: CloudSettings,
): ChunkRange[] {
  const seconds = taskSeconds(fits.length * solveSeconds, tasksAtOnce, settings);
  const groups = inBatches(fits, clamp(Math.floor(seconds / solveSeconds), 1, 100)).slice(0, MAX_SOLVES);
  return spansOf(groups.map((some) => some.flat()));
}

/** Where each group lies in the list that they make together. */
export function spansOf(groups: readonly (readonly number[])[]): ChunkRange[] {
  let end = 0;
  return groups.map(({ length }) => {
    end += length;
    return { first: end - length, end };
  });
}

/** Each share makes the force table again, so shorter ones would waste much. */
const MIN_SHARE_SECONDS = 0.7;

/** Energies are searched side by side, one in each lane. */
export function shareCount({ prepareSeconds, energies }: WorkEstimate, workers: number): number {
  const count = Math.floor(Math.min(workers, prepareSeconds / MIN_SHARE_SECONDS, Math.ceil(energies / LANES)));
  return count < 2 ? 0 : count;
}

export const MAX_CHUNK_BYTES = 3.2e7;
/** Timing a library shorter than this would add a good part to it. */
export const UNTIMED_SECONDS = 1;

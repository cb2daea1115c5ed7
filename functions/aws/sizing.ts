/** Cuts work so that it stays inside the limits of Lambda and Step Functions. What does not fit waits for the next wave. */
import { inBatches } from '../../shared/numerics/arrays.ts';
import { clamp } from '../../shared/numerics/elementary.ts';
import type { Span } from './messages.ts';

/** Their indices, and their empty results, take about 25 kB of the 256 KiB that a state may carry. */
export const MOST_LIBRARIES_PER_WAVE = 5000;
/** A task leaves 7 events in a history of at most 25,000, and each retry 3 more: room for eleven retries of every one. */
export const MOST_CHUNKS = 400;
const MOST_SOLVES = 200;
/** A wave leaves about 12 events. This also ends any endless loop, which Lambda's own detection would not see. */
export const MOST_WAVES = 1000;
export const MOST_IDLE_WAVES = 5;

/** An inline Map runs no more at once. */
const MOST_TASKS_AT_ONCE = 40;
/** Below this, the cost of a transition and of reading the plan becomes a large part of the bill. */
const SHORTEST_CHUNK_SECONDS = 4;

export function shareConcurrency(
  concurrency: number,
  libraries: number,
): { librariesAtOnce: number; tasksAtOnce: number } {
  const tasksAtOnce = clamp(Math.floor(concurrency / libraries), 1, MOST_TASKS_AT_ONCE);
  return { librariesAtOnce: Math.floor(concurrency / tasksAtOnce), tasksAtOnce };
}

/** Shorter than the longest when that keeps idle functions busy. */
export const chunkSeconds = (librarySeconds: number, tasksAtOnce: number, longestSeconds: number): number =>
  Math.min(longestSeconds, Math.max(SHORTEST_CHUNK_SECONDS, librarySeconds / tasksAtOnce));

/** Spans of a job's models, each of whole fits. */
export function solveSpans(fits: readonly (readonly number[])[], solveSeconds: number, taskSeconds: number): Span[] {
  let end = 0;
  return inBatches(fits, clamp(Math.floor(taskSeconds / solveSeconds), 1, 100))
    .slice(0, MOST_SOLVES)
    .map((some) => {
      const first = end;
      end += some.flat().length;
      return { first, end };
    });
}

/** What each call of a function is expected to use, and the most that it can. */
import { type CloudSettings, type FunctionName, functionSize } from './cloud-settings.ts';
import { added, times, type Usage } from './prices.ts';
import type { WorkEstimate } from './work-estimate.ts';

/**
 * Retries of a call that Lambda refused, which cost a transition each, and of one that crashed or timed out. Only
 * `plan` repeats those; any other task waits for the next wave, so that its worst case is a single timeout.
 */
export function retriesOf(name: FunctionName): { throttled: number; paid: number } {
  if (name === 'plan') return { throttled: 20, paid: 3 };
  return { throttled: name === 'record-failure' ? 3 : 8, paid: 0 };
}

/** Besides their tasks, and counting an execution's start and end. infra/state-machine.ts has the states. */
export const TRANSITIONS = { run: 3, wave: 3, library: 6, bands: 2, review: 2, unrecordedFailure: 1 };

/** A call logs Lambda's three lines and one of ours. A stack trace makes it ten times as much. */
const LOG_BYTES = 600;
/** The size of a page is known only once it is read, so one can overshoot an allowance. */
const QUERY_PAGE_READS = 256;
/** Every call writes one receipt. */
export const RECEIPT: Usage = { tableWrites: 1 };

export const callUsage = (name: FunctionName, seconds: number, settings: CloudSettings): Usage => ({
  gbSeconds: (seconds * functionSize(name, settings).memoryMb) / 1024,
  invocations: 1,
  logBytes: LOG_BYTES,
});

/** One that runs until it is stopped, and uses its whole `allowance` of requests and storage. */
export const fullCallUsage = (name: FunctionName, allowance: Usage, settings: CloudSettings): Usage =>
  added(
    callUsage(name, functionSize(name, settings).seconds, settings),
    { logBytes: 9 * LOG_BYTES, tableReads: QUERY_PAGE_READS },
    allowance,
  );

const ROW_BYTES = 800;
const FIGURES_BYTES = 1e6;
const HEADER_BYTES = 4e5;
/** A weight of 0, as most are, takes a line of 4 bytes. */
const weightsBytes = ({ columns }: WorkEstimate): number => 8 * columns;

/** Requests and storage. */
export const expectedRequests = {
  prepare: (): Usage => ({ s3Reads: 4, s3Writes: 2, s3Bytes: HEADER_BYTES }),
  integrate: (size: WorkEstimate, chunks: number): Usage => ({
    s3Reads: 3,
    s3Writes: 1,
    s3Bytes: size.libraryBytes / chunks,
  }),
  solve: (size: WorkEstimate, chunks: number, models: number): Usage =>
    added(
      { s3Reads: 3 + chunks, s3Writes: 1 },
      times(models, { s3Writes: 1, s3Bytes: weightsBytes(size), tableReads: 1, tableWrites: 1, tableBytes: ROW_BYTES }),
    ),
  review: (rows: number, newRows: number): Usage =>
    added(
      { s3Reads: 4, s3Writes: 3, s3Bytes: 1e4 + ROW_BYTES * rows, tableReads: 1 + rows / 5 },
      times(newRows, { tableWrites: 1, tableBytes: ROW_BYTES }),
    ),
  drawing: ({ drawSeconds, libraryBytes }: WorkEstimate): Usage =>
    drawSeconds > 0 ? { s3Reads: 20 + libraryBytes / 1e6, s3Writes: 7, s3Bytes: FIGURES_BYTES } : {},
  plan: (galaxies: number, libraries: number, tasks: number): Usage => ({
    s3Reads: 4 + galaxies,
    s3Writes: 4 + libraries / 50,
    s3Bytes: 1e4 + 3000 * galaxies + 2000 * libraries,
    tableReads: 1 + tasks / 10,
  }),
};

/** Beyond this a call is stopped, and gets more in the next wave. Only its price matters, not how it is made up. */
export const allowanceFor = (expected: Usage, allowanceFactor = 1): Usage =>
  times(allowanceFactor, added(times(3, expected), { s3Writes: 4 }));

/** This allowance lets a call read its order or write its receipt. */
export const MIN_ALLOWANCE = allowanceFor({ s3Reads: 1, tableWrites: 1 });

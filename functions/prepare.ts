/** For one library: its force table and start points, and the tasks that are left to do. */
import { ModelError } from '../shared/errors.ts';
import { estimate } from '../shared/pipeline/estimate.ts';
import { prepare } from '../shared/pipeline/library.ts';
import { recordFailure } from '../shared/pipeline/solve.ts';
import type { LibraryMessage, PrepareReply } from './aws/messages.ts';
import { openJob, setting } from './aws/runtime.ts';
import { chunkSeconds, MOST_CHUNKS, solveSpans } from './aws/sizing.ts';

export async function handler(message: LibraryMessage): Promise<PrepareReply> {
  const { context, job } = await openJob(message);
  const { integrateSeconds, solveSeconds } = estimate((await context.bench.study(context.blobs, job.studyId)).study);
  const seconds = (total: number): number => chunkSeconds(total, message.tasksAtOnce, Number(setting('TASK_SECONDS')));
  try {
    const missing = await prepare(context, job, { seconds: seconds(integrateSeconds) });
    const fits = missing.length > MOST_CHUNKS ? [] : job.fits;
    return {
      ...message,
      chunks: missing.slice(0, MOST_CHUNKS),
      solves: solveSpans(fits, solveSeconds, seconds(fits.length * solveSeconds)),
    };
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    await recordFailure(context, job, { reason: error.message, isRetryable: false });
    return { ...message, chunks: [], solves: [] };
  }
}

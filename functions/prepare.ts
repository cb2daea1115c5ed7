/** For one library: its force table and start points, and the tasks that are left to do. */
import { ModelError } from '../shared/errors.ts';
import { estimate } from '../shared/pipeline/estimate.ts';
import { bandShares, findBands, prepare } from '../shared/pipeline/prepare.ts';
import { recordFailure } from '../shared/pipeline/solve.ts';
import type { PrepareMessage, PrepareReply, SpanMessage } from './aws/messages.ts';
import { openJob, setting } from './aws/runtime.ts';
import { chunkSeconds, MOST_CHUNKS, solveSpans } from './aws/sizing.ts';

export async function handler(message: PrepareMessage | SpanMessage): Promise<PrepareReply | object> {
  const { context, job } = await openJob(message);
  if ('span' in message) {
    // A fault of the model comes up again in the last call, which records it.
    await findBands(context, job, message.span).catch((error) => {
      if (!(error instanceof ModelError)) throw error;
    });
    return {};
  }
  const shares = message.shares ? [] : await bandShares(context, job, message.tasksAtOnce);
  if (shares.length > 0) return { ...message, next: 'bands', shares, chunks: [], solves: [] };

  const { integrateSeconds, solveSeconds } = estimate((await context.bench.study(context.blobs, job.studyId)).study);
  const seconds = (total: number): number => chunkSeconds(total, message.tasksAtOnce, Number(setting('TASK_SECONDS')));
  try {
    const missing = await prepare(context, job, { seconds: seconds(integrateSeconds) }, message.shares);
    const fits = missing.length > MOST_CHUNKS ? [] : job.fits;
    return {
      ...message,
      next: 'chunks',
      chunks: missing.slice(0, MOST_CHUNKS),
      solves: solveSpans(fits, solveSeconds, seconds(fits.length * solveSeconds)),
    };
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    await recordFailure(context, job, { reason: error.message, isRetryable: false });
    return { ...message, next: 'chunks', chunks: [], solves: [] };
  }
}

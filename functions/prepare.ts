/** For one library: its force table and start points, and the tasks that are left to do, as far as they are granted. */
import { ModelError } from '../shared/errors.ts';
import { estimate } from '../shared/pipeline/estimate.ts';
import { bandShares, findBands, prepare } from '../shared/pipeline/prepare.ts';
import { taskSeconds } from '../shared/pipeline/sizing.ts';
import { recordFailure } from '../shared/pipeline/solve.ts';
import type { PrepareMessage, PrepareReply } from './aws/messages.ts';
import { settings } from './aws/runtime.ts';
import { openLibraryOrder, taskHandler } from './aws/task.ts';

export const handler = taskHandler<PrepareMessage>(async ({ message }) => {
  const { context, job, grant } = await openLibraryOrder(message, 'prepare');
  if (message.span) {
    // A fault of the model comes up again in the last call, which records it.
    await findBands(context, job, message.span).catch((error) => {
      if (!(error instanceof ModelError)) throw error;
    });
    return {};
  }
  const nothing: PrepareReply = { ...message, next: 'chunks', chunks: [], solves: [] };
  const shares = message.shares ? [] : await bandShares(context, job, grant.shares);
  if (shares.length > 0)
    return { reply: { ...nothing, next: 'bands', shares }, noted: { launches: { bands: shares.length, prepare: 1 } } };

  const { integrateSeconds } = estimate((await context.bench.study(context.blobs, job.studyId)).study);
  try {
    const seconds = taskSeconds(integrateSeconds, message.tasksAtOnce, settings);
    const missing = await prepare(
      context,
      job,
      { seconds, rather: { seconds: settings.taskSeconds, chunks: grant.chunks } },
      message.shares,
    );
    const [chunks, solves] = [missing.slice(0, grant.chunks), missing.length > grant.chunks ? [] : grant.solves];
    return {
      reply: { ...nothing, chunks, solves },
      noted: { launches: { integrate: chunks.length, solve: solves.length }, missingChunks: missing.length },
    };
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    await recordFailure(context, job, { reason: error.message, isRetryable: false });
    return { reply: nothing };
  }
});

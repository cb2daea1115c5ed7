/** For one library: its force table and start points, and the tasks that are left to do, as far as they are granted. */

import { taskSeconds } from '../shared/cost/task-sizes.ts';
import { estimate } from '../shared/cost/work-estimate.ts';
import { ModelError } from '../shared/errors.ts';
import { prepareTask, SPAN_TASKS } from '../shared/pipeline/library-tasks.ts';
import { recordFailure } from '../shared/pipeline/solve.ts';
import { settings } from './aws/runtime.ts';
import type { PrepareMessage, PrepareReply } from './waves/messages.ts';
import { openLibraryOrder, taskHandler } from './waves/task.ts';

export const handler = taskHandler<PrepareMessage>(async ({ message }) => {
  const { context, job, grant } = await openLibraryOrder(message, 'prepare');
  if (message.span) {
    await SPAN_TASKS.bands(context, job, message.span);
    return {};
  }
  const nothing: PrepareReply = { ...message, next: 'chunks', chunks: [], solves: [] };

  const { integrateSeconds } = estimate((await context.cache.study(context.blobs, job.studyId)).study);
  try {
    const seconds = taskSeconds(integrateSeconds, message.tasksAtOnce, settings);
    const size = { seconds, rather: { seconds: settings.taskSeconds, chunks: grant.chunks } };
    const {
      next,
      shares,
      chunks: missing,
    } = await prepareTask(context, job, { size, workers: grant.shares, shares: message.shares });
    if (next === 'bands')
      return { reply: { ...nothing, next, shares }, noted: { launches: { bands: shares.length, prepare: 1 } } };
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

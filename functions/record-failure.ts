/** Turns a task that has used up its retries into failed rows. */
import { recordFailure } from '../shared/pipeline/solve.ts';
import { type FailureMessage, NOT_RUN_ERRORS, STORAGE_ERRORS } from './aws/messages.ts';
import { logger, openJob } from './aws/runtime.ts';

/** A cause is free text, which for a function's own error happens to be JSON. */
function reasonOf({ Error: name, Cause = '' }: FailureMessage['error']): string {
  const message = Cause.match(/"errorMessage"\s*:\s*"((?:[^"\\]|\\.)*)"/)?.[1] ?? Cause;
  return `${name}: ${message}`.slice(0, 500);
}

export async function handler(message: FailureMessage): Promise<object> {
  const { span, error } = message;
  const { context, job } = await openJob(message);
  logger.error('a task failed', { span, error });
  // The models stay as they are, and the next wave takes them up.
  if ([...NOT_RUN_ERRORS, ...STORAGE_ERRORS].includes(error.Error)) return {};
  const failure = { reason: `${span ? 'solving' : 'integrating'} failed with ${reasonOf(error)}`, isRetryable: true };
  if (!span) return recordFailure(context, job, failure).then(() => ({}));
  // Models are solved in order, so the first that is still waiting is to blame and the rest have not been tried.
  for (const id of job.modelIds.slice(span.first, span.end)) {
    if ((await context.table.get(id))?.outcome.status !== 'pending') continue;
    await recordFailure(context, { ...job, modelIds: [id] }, failure);
    break;
  }
  return {};
}

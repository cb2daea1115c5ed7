/** A few models that share a library. */
import { solve } from '../shared/pipeline/solve.ts';
import type { SpanMessage } from './aws/messages.ts';
import { openJob } from './aws/runtime.ts';

export async function handler(message: SpanMessage): Promise<object> {
  const { context, job } = await openJob(message);
  await solve(context, { ...job, modelIds: job.modelIds.slice(message.span.first, message.span.end) });
  return {};
}

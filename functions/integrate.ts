/** One chunk of a library. */
import { integrate } from '../shared/pipeline/library.ts';
import type { SpanMessage } from './aws/messages.ts';
import { openJob } from './aws/runtime.ts';

export async function handler(message: SpanMessage): Promise<object> {
  const { context, job } = await openJob(message);
  await integrate(context, job, message.span);
  return {};
}

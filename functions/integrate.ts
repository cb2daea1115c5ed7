/** One chunk of a library. */
import { integrate } from '../shared/pipeline/library.ts';
import type { SpanMessage } from './aws/messages.ts';
import { openLibraryOrder, taskHandler } from './aws/task.ts';

export const handler = taskHandler<SpanMessage>(async ({ message }) => {
  const { context, job } = await openLibraryOrder(message, 'integrate');
  await integrate(context, job, message.span);
  return {};
});

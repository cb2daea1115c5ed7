/** One chunk of a library. */
import { SPAN_TASKS } from '../shared/pipeline/library-tasks.ts';
import type { SpanMessage } from './waves/messages.ts';
import { openLibraryOrder, taskHandler } from './waves/task.ts';

export const handler = taskHandler<SpanMessage>(async ({ message }) => {
  const { context, job } = await openLibraryOrder(message, 'integrate');
  await SPAN_TASKS.integrate(context, job, message.span);
  return {};
});

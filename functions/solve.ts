/** A few models that share a library. */
import { Library } from '../shared/pipeline/library.ts';
import { solve } from '../shared/pipeline/solve.ts';
import type { SpanMessage } from './aws/messages.ts';
import { openLibraryOrder, taskHandler } from './aws/task.ts';

export const handler = taskHandler<SpanMessage>(async ({ message }) => {
  const { context, job } = await openLibraryOrder(message, 'solve');
  const library = await Library.open(context, job);
  // A chunk that has failed is the next wave's to integrate, not every solve's.
  if ((await library.missingChunks()).length > 0) return {};
  await solve(context, { ...job, modelIds: job.modelIds.slice(message.span.first, message.span.end) }, library);
  return {};
});

/** Leaves a receipt for a task that could not. The next plan decides what becomes of its models. */
import { LEAST_ALLOWANCE } from '../shared/pipeline/task-costs.ts';
import type { Call, FailureMessage } from './aws/messages.ts';
import { logger, meter } from './aws/runtime.ts';
import { leaveReceipt } from './aws/task.ts';

/** A cause is free text, which for a function's own error happens to be JSON. */
function reasonOf({ Error: name, Cause = '' }: FailureMessage['error']): string {
  const message = Cause.match(/"errorMessage"\s*:\s*"((?:[^"\\]|\\.)*)"/)?.[1] ?? Cause;
  return `${name}: ${message}`.slice(0, 400);
}

meter.loaded();

export async function handler(call: Call<FailureMessage>): Promise<object> {
  meter.start(LEAST_ALLOWANCE);
  const { run, item, span, error } = call.message;
  const failure = { name: error.Error, reason: reasonOf(error) };
  logger.error('a task failed', { run, task: call.task, item, span, reason: failure.reason });
  await leaveReceipt('record-failure', call, { failure });
  return {};
}

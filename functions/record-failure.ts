/** Leaves a receipt for a task that could not. The next plan decides what becomes of its models. */
import { MIN_ALLOWANCE } from '../shared/cost/task-costs.ts';
import { logger, meter } from './aws/runtime.ts';
import type { Call, FailureMessage } from './waves/messages.ts';
import { leaveReceipt } from './waves/task.ts';

/** A cause is free text, which for a function's own error happens to be JSON. */
function reasonOf({ Error: name, Cause = '' }: FailureMessage['error']): string {
  const message = Cause.match(/"errorMessage"\s*:\s*"((?:[^"\\]|\\.)*)"/)?.[1] ?? Cause;
  return `${name}: ${message}`.slice(0, 400);
}

meter.loaded();

export async function handler(call: Call<FailureMessage>): Promise<object> {
  meter.start(MIN_ALLOWANCE);
  const { run, item, span, error } = call.message;
  const failure = { name: error.Error, reason: reasonOf(error) };
  logger.error('a task failed', { run, task: call.task, item, span, reason: failure.reason });
  await leaveReceipt('record-failure', call, { failure });
  return {};
}

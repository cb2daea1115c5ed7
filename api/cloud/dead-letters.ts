import { ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import type { RunStatus } from '../../functions/aws/run-status.ts';
import { configEvents } from '../../functions/aws/s3-events.ts';
import type { Deployment } from './deployment.ts';

export interface DeadLetter {
  /** Absent for a message that is not one of S3's. */
  readonly run?: string;
  readonly submitted?: string;
}

const MAX_ROUNDS = 20;

/** Submissions that intake gave up on. They are only looked at, and are visible again in a few seconds. */
export async function deadLetters({ sqs, outputs }: Deployment): Promise<DeadLetter[]> {
  const bodies = new Map<string | undefined, string>();
  for (let round = 0; round < MAX_ROUNDS; round++) {
    // Only a long poll asks all of SQS's servers.
    const request = {
      QueueUrl: outputs.DeadLetterQueue,
      MaxNumberOfMessages: 10,
      VisibilityTimeout: 1,
      WaitTimeSeconds: 1,
    };
    const { Messages = [] } = await sqs.send(new ReceiveMessageCommand(request));
    const fresh = Messages.filter(({ MessageId }) => !bodies.has(MessageId));
    if (fresh.length === 0) break;
    for (const { MessageId, Body = '' } of fresh) bodies.set(MessageId, Body);
  }
  return [...bodies.values()].flatMap((body): DeadLetter[] => {
    try {
      return configEvents(body, outputs.Bucket).map(({ run, time }) => ({ run, submitted: time }));
    } catch {
      return [{}];
    }
  });
}

export const describeDeadLetter = ({ run, submitted }: DeadLetter): string =>
  run
    ? `The submission of ${run} at ${submitted} could not be handled; see the intake function's log, then submit it again.`
    : 'The dead-letter queue holds a message that is no submission.';

/** A letter stays in the queue for 14 days, but is of no interest once a later submission under its name has been judged. */
export const isUnanswered = (
  { run, submitted = '' }: DeadLetter,
  statuses: readonly (RunStatus | undefined)[],
): boolean => !statuses.some((status) => status && status.name === run && status.submissions[0].time > submitted);

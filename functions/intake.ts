/** Takes S3's notices of new configurations from the queue. */
import type { SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { bucket, logger } from './aws/runtime.ts';
import { configEvents } from './aws/s3-events.ts';
import { takeSubmission } from './aws/submission.ts';

export async function handler({ Records }: SQSEvent): Promise<SQSBatchResponse> {
  const batchItemFailures: SQSBatchResponse['batchItemFailures'] = [];
  for (const { messageId, body } of Records) {
    try {
      for (const event of configEvents(body, bucket.name)) await takeSubmission(event);
    } catch (error) {
      logger.error('a submission could not be handled, and goes back to the queue', { error, messageId });
      batchItemFailures.push({ itemIdentifier: messageId });
    }
  }
  return { batchItemFailures };
}

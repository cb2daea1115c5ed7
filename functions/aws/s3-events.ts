import type { S3Event } from 'aws-lambda';
import { contentKey } from '../../shared/formats/envelope.ts';
import { type SubmittedFile, submitted } from './bucket-layout.ts';

export interface ConfigEvent {
  readonly run: string;
  readonly file: SubmittedFile;
  /** The same for every delivery of the event, and new for every upload. */
  readonly id: string;
  /** S3 puts quotes round an ETag in some places; this has none. */
  readonly etag: string;
  readonly time: string;
}

/** The configurations that a message from S3 announces. The test message that S3 sends at set-up has no records. */
export function configEvents(body: string, bucketName: string): ConfigEvent[] {
  const { Records = [] }: Partial<S3Event> = JSON.parse(body);
  return Records.flatMap(({ s3: { bucket, object }, eventTime }) => {
    const found = submitted(decodeURIComponent(object.key.replaceAll('+', ' ')));
    if (!found || bucket.name !== bucketName) return [];
    return [
      {
        ...found,
        id: contentKey([found.run, object.sequencer, object.eTag]),
        etag: object.eTag.replaceAll('"', ''),
        time: eventTime,
      },
    ];
  });
}

/** What a function keeps between invocations: its settings, its clients and the kernel. */

import { Logger } from '@aws-lambda-powertools/logger';
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { S3Client } from '@aws-sdk/client-s3';
import { type Context, Workbench } from '../../shared/pipeline/context.ts';
import type { PlannedJob } from '../../shared/pipeline/plan.ts';
import { Bucket } from './bucket.ts';
import { DynamoModelTable } from './dynamo-table.ts';
import { bundledModules } from './extensions.ts';
import type { SpanMessage } from './messages.ts';
import { S3BlobStore } from './s3-blobs.ts';
import { readJob } from './waves.ts';

export type SettingName =
  'BUCKET' | 'TABLE' | 'STATE_MACHINE' | 'CONCURRENCY' | 'TASK_SECONDS' | 'TIMEOUT_SECONDS' | 'SOLVE_MEMORY_MB';

export function setting(name: SettingName): string {
  const value = process.env[`ORBITFAN_${name}`];
  if (value === undefined) throw new Error(`the function has no ORBITFAN_${name}; deploy the stack again`);
  return value;
}

/** A stalled connection is tried again long before the function's own time runs out. */
export const CLIENT_OPTIONS = {
  maxAttempts: 8,
  requestHandler: { connectionTimeout: 5000, socketTimeout: 30_000 },
};

export const logger = new Logger({ serviceName: 'orbitfan' });
export const bucket = new Bucket(new S3Client(CLIENT_OPTIONS), setting('BUCKET'));
const dynamo = new DynamoDBClient(CLIENT_OPTIONS);
const bench = new Workbench({ now: () => new Date(), seconds: () => performance.now() / 1000 }, bundledModules);

export const contextOf = (run: string): Context => ({
  blobs: new S3BlobStore(bucket, run),
  table: new DynamoModelTable(dynamo, setting('TABLE'), run),
  bench,
});

export async function openJob({
  run,
  wave,
  library,
}: Omit<SpanMessage, 'span'>): Promise<{ context: Context; job: PlannedJob }> {
  logger.appendKeys({ run, wave, library });
  const context = contextOf(run);
  return { context, job: await readJob(context.blobs, wave, library) };
}

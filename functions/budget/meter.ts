/** Counts what one call of a function uses, and stops its requests when they would cost more than it was allowed. */
import type { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import type { S3Client } from '@aws-sdk/client-s3';
import type { CloudSettings, FunctionName } from '../../shared/cost/cloud-settings.ts';
import { added, microUsdOf, type Usage } from '../../shared/cost/prices.ts';
import { callUsage } from '../../shared/cost/task-costs.ts';
import { OVER_ALLOWANCE } from '../waves/messages.ts';

/** Lambda's own time around the handler. */
const OVERHEAD_SECONDS = 0.005;

function s3Usage(command: string, input: object): Usage {
  if (command === 'GetObjectCommand') return { s3Reads: 1 };
  if (/^(Delete|Abort)/.test(command)) return {};
  return { s3Writes: 1, s3Bytes: 'Body' in input && input.Body instanceof Uint8Array ? input.Body.byteLength : 0 };
}

function tableUsage(input: object): Usage {
  if (!('Item' in input)) return { tableReads: 1 };
  const bytes = Buffer.byteLength(JSON.stringify(input.Item));
  return { tableWrites: Math.ceil(bytes / 1024), tableBytes: bytes };
}

export class Meter {
  private readonly settings: CloudSettings;
  private requests: Usage = {};
  private allowedMicroUsd = Number.POSITIVE_INFINITY;
  private startedMs = 0;
  private loadingMs = 0;

  constructor(settings: CloudSettings) {
    this.settings = settings;
  }

  /** To be called once the function's code is loaded: that time is billed with its first call. */
  loaded(): void {
    this.loadingMs = performance.now();
  }

  start(allowance?: Usage): void {
    this.startedMs = performance.now() - this.loadingMs;
    this.loadingMs = 0;
    this.requests = {};
    this.allow(allowance);
  }

  allow(allowance?: Usage): void {
    this.allowedMicroUsd = allowance ? microUsdOf(allowance, this.settings) : Number.POSITIVE_INFINITY;
  }

  /** What the call has used so far, plus `moreSeconds` that it will still run. */
  usage(name: FunctionName, moreSeconds: number): Usage {
    const seconds = (performance.now() - this.startedMs) / 1000 + moreSeconds + OVERHEAD_SECONDS;
    return added(callUsage(name, seconds, this.settings), this.requests);
  }

  /** The step `deserialize` runs inside the SDK's retries, so every attempt is counted. */
  watch(s3: S3Client, dynamo: DynamoDBClient): void {
    s3.middlewareStack.add(
      (next, { commandName = '' }) =>
        (call) => {
          this.take(s3Usage(commandName, call.input));
          return next(call);
        },
      { step: 'deserialize' },
    );
    dynamo.middlewareStack.add(
      (next) => async (call) => {
        this.take(tableUsage(call.input));
        const result = await next(call);
        const { headers } = result.response as { headers: Record<string, string | undefined> };
        const tableReads = Math.floor(Number(headers['content-length'] ?? 0) / 4096);
        this.requests = added(this.requests, { tableReads });
        return result;
      },
      { step: 'deserialize' },
    );
  }

  private take(usage: Usage): void {
    const requests = added(this.requests, usage);
    if (microUsdOf(requests, this.settings) > this.allowedMicroUsd)
      throw Object.assign(new Error('it needs more requests or storage than were reserved'), { name: OVER_ALLOWANCE });
    this.requests = requests;
  }
}

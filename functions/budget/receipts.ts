/** Each task of a wave reports what it used. The next plan settles the wave from these. */
import { randomUUID } from 'node:crypto';
import { type DynamoDBClient, PutItemCommand, paginateQuery } from '@aws-sdk/client-dynamodb';
import type { Usage } from '../../shared/cost/prices.ts';
import type { Call, ItemMessage, Span, TaskName } from '../waves/messages.ts';

export interface Receipt {
  readonly task: TaskName;
  readonly item: number;
  /** Tells this task from the item's other tasks of the same kind. */
  readonly part: number;
  /** What the call that wrote the receipt has used, including its state transitions. */
  readonly usage: Usage;
  /** The task's own word that it threw an error. */
  readonly threw?: boolean;
  /** Written by `record-failure`, on the state machine's word. */
  readonly failure?: { readonly name: string; readonly reason: string };
  /** From `prepare`: the tasks that follow from its reply, and the chunks that the library lacks. */
  readonly launches?: Partial<Record<TaskName, number>>;
  readonly missingChunks?: number;
}

export const taskOf = ({ task, message }: Call<ItemMessage>): Pick<Receipt, 'task' | 'item' | 'part'> => ({
  task,
  item: message.item,
  part: message.span?.first ?? (message.shares ? 1 : 0),
});

/** Longer than a cancelled run usually waits. Without its receipts a wave is charged in full. */
const KEPT_SECONDS = 90 * 86_400;
/** A receipt cannot include much time after itself, so a slow one is given up. */
const WRITE_MS = 2000;

const sortKey = (isReview: boolean, item: number): string => `${isReview ? 'R' : 'L'}${String(item).padStart(5, '0')}`;

export class Receipts {
  private readonly client: DynamoDBClient;
  private readonly tableName: string;

  constructor(client: DynamoDBClient, tableName: string) {
    this.client = client;
    this.tableName = tableName;
  }

  async put(wave: string, receipt: Receipt): Promise<void> {
    const Item = {
      wave: { S: wave },
      // A task that is delivered twice is paid for twice.
      receipt: { S: `${sortKey(receipt.task === 'review', receipt.item)}-${randomUUID()}` },
      json: { S: JSON.stringify(receipt) },
      expires: { N: String(Math.round(Date.now() / 1000) + KEPT_SECONDS) },
    };
    await this.client.send(new PutItemCommand({ TableName: this.tableName, Item }), {
      abortSignal: AbortSignal.timeout(WRITE_MS),
    });
  }

  /** Lists the receipts of a wave, or of some of its libraries. */
  async list(wave: string, libraries?: Span): Promise<Receipt[]> {
    const [from, to] = libraries ? [sortKey(false, libraries.first), sortKey(false, libraries.end)] : ['A', 'Z'];
    const query = {
      TableName: this.tableName,
      KeyConditionExpression: 'wave = :wave AND receipt BETWEEN :from AND :to',
      ExpressionAttributeValues: { ':wave': { S: wave }, ':from': { S: from }, ':to': { S: to } },
      ConsistentRead: true,
    };
    const receipts: Receipt[] = [];
    for await (const { Items = [] } of paginateQuery({ client: this.client }, query))
      for (const { json } of Items) receipts.push(JSON.parse(json.S ?? ''));
    return receipts;
  }
}

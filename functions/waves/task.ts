/** What every task of a wave does around its own work: reads its order, keeps to its allowance, and leaves a receipt. */

import type { FunctionName } from '../../shared/cost/cloud-settings.ts';
import { added } from '../../shared/cost/prices.ts';
import { MIN_ALLOWANCE, RECEIPT } from '../../shared/cost/task-costs.ts';
import type { Context } from '../../shared/pipeline/context.ts';
import { galaxyRunName } from '../aws/bucket-layout.ts';
import { contextOf, logger, meter, receipts } from '../aws/runtime.ts';
import { type Receipt, taskOf } from '../budget/receipts.ts';
import { type Call, type ItemMessage, TASK_FUNCTIONS } from './messages.ts';
import { type LibraryOrder, readOrder } from './orders.ts';

/** The last one's time is the best guess at the next one's. */
let receiptSeconds = 0.05;

export async function leaveReceipt(name: FunctionName, call: Call<ItemMessage>, more: Partial<Receipt>): Promise<void> {
  const usage = added(meter.usage(name, receiptSeconds), RECEIPT, { transitions: 1 + call.retries });
  const startedMs = performance.now();
  meter.start(MIN_ALLOWANCE);
  await receipts.put(call.message.wave, { ...taskOf(call), usage, ...more });
  receiptSeconds = (performance.now() - startedMs) / 1000;
}

export interface Done {
  readonly reply?: object;
  readonly noted?: Pick<Receipt, 'launches' | 'missingChunks'>;
}

/** The receipt comes before the reply, so whatever a reply sets off is known to the ledger. */
export function taskHandler<Message extends ItemMessage>(work: (call: Call<Message>) => Promise<Done>) {
  meter.loaded();
  return async (call: Call<Message>): Promise<object> => {
    const { run, wave, item } = call.message;
    const name = TASK_FUNCTIONS[call.task];
    logger.appendKeys({ run, wave, item });
    meter.start(MIN_ALLOWANCE);
    const done = await work(call).catch(async (error) => {
      await leaveReceipt(name, call, { threw: true });
      throw error;
    });
    await leaveReceipt(name, call, done.noted ?? {});
    return done.reply ?? {};
  };
}

export async function openLibraryOrder(
  { run, wave, item }: ItemMessage,
  name: keyof LibraryOrder['grant']['allowances'],
): Promise<LibraryOrder & { context: Context }> {
  const order = await readOrder(contextOf(run).blobs, wave, 'libraries', item);
  meter.allow(order.grant.allowances[name]);
  return { ...order, context: contextOf(galaxyRunName(run, order.galaxy)) };
}

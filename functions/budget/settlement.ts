/** Charges a finished wave by its receipts, and in full where there is none; and notes what went wrong in it. */

import type { CloudSettings } from '../../shared/cost/cloud-settings.ts';
import { added, costOf, microUsdOf, times, type Usage } from '../../shared/cost/prices.ts';
import { TRANSITIONS } from '../../shared/cost/task-costs.ts';
import { groupBy, sum } from '../../shared/numerics/arrays.ts';
import { OUTAGES, OVER_ALLOWANCE, REFUSALS, TASK_FUNCTIONS, type TaskName } from '../waves/messages.ts';
import type { LibraryOrder, Orders, ReviewOrder } from '../waves/orders.ts';
import type { Account, Ledger } from './ledger.ts';
import type { Receipt } from './receipts.ts';
import { worstCall, worstFailure, worstTask, worstTransitions } from './reservation.ts';

/** A task that has crashed or timed out so often in a row is given up. */
const MAX_FAILURES = 4;

const ALLOWANCE_GROWTH = 4;

const isOverAllowance = ({ failure }: Receipt): boolean => failure?.name === OVER_ALLOWANCE;
const succeeded = ({ failure, threw }: Receipt): boolean => !failure && !threw;

/** From the receipts of one task, of which there is at least one. */
function usageOfTask(receipts: readonly Receipt[], allowance: Usage, settings: CloudSettings): Usage {
  const name = TASK_FUNCTIONS[receipts[0].task];
  const reported = added(...receipts.map(({ usage }) => usage));
  const [failure, threw] = [receipts.find((one) => one.failure)?.failure, receipts.some((one) => one.threw)];
  if (!failure) return threw ? added(reported, worstFailure(settings)) : reported;
  if (REFUSALS.includes(failure.name)) return added(reported, worstTransitions(name));
  return threw ? reported : added(reported, worstCall(name, allowance, settings));
}

function usageOfTasks(
  task: TaskName,
  launched: number,
  receipts: readonly Receipt[],
  allowance: Usage,
  settings: CloudSettings,
): Usage {
  const reported = groupBy(
    receipts.filter((receipt) => receipt.task === task),
    ({ part }) => part,
  );
  return added(
    ...[...reported.values()].map((own) => usageOfTask(own, allowance, settings)),
    times(Math.max(0, launched - reported.size), worstTask(TASK_FUNCTIONS[task], allowance, settings)),
  );
}

function usageOfLibrary({ grant }: LibraryOrder, receipts: readonly Receipt[], settings: CloudSettings): Usage {
  // A `prepare` whose reply was lost has set off nothing.
  const calls = [
    ...groupBy(
      receipts.filter(({ task }) => task === 'prepare'),
      ({ part }) => part,
    ).values(),
  ].filter((own) => !own.some(({ failure }) => failure));
  const launched = (task: TaskName): number =>
    sum(calls.map((own) => Math.max(...own.map(({ launches }) => launches?.[task] ?? 0)))) +
    (task === 'prepare' ? 1 : 0);
  return added(
    { transitions: TRANSITIONS.library + (launched('bands') && TRANSITIONS.bands) },
    ...(['prepare', 'bands', 'integrate', 'solve'] as const).map((task) =>
      usageOfTasks(task, launched(task), receipts, grant.allowances[TASK_FUNCTIONS[task]], settings),
    ),
  );
}

/** Whether this failure is one too many. */
function countFailure(account: Account, key: string, { name }: NonNullable<Receipt['failure']>): boolean {
  if (REFUSALS.includes(name) || OUTAGES.includes(name) || name === OVER_ALLOWANCE) return false;
  account.failureCounts[key] = (account.failureCounts[key] ?? 0) + 1;
  return account.failureCounts[key] >= MAX_FAILURES;
}

export function learnFromLibrary(account: Account, { job }: LibraryOrder, receipts: readonly Receipt[]): void {
  const { studyId, values, libraryKey, modelIds } = job;
  const prepared = receipts.find(({ missingChunks }) => missingChunks !== undefined);
  if (prepared?.missingChunks !== undefined) {
    const made = new Set(receipts.filter((one) => one.task === 'integrate' && succeeded(one)).map(({ part }) => part));
    const missing = Math.max(0, prepared.missingChunks - made.size);
    if (missing === 0 && prepared.launches?.solve) delete account.missingChunks[libraryKey];
    else account.missingChunks[libraryKey] = missing;
  }
  // A library is prepared in every wave that uses it, and its mishaps must not add up over a long search.
  if (receipts.every((one) => one.task !== 'prepare' || succeeded(one)))
    for (const { task, part } of receipts)
      if (task === 'prepare') delete account.failureCounts[`${libraryKey} ${task} ${part}`];
  for (const { task, part, failure } of receipts) {
    if (!failure || task === 'bands') continue;
    // Models are solved in order, so one that is still first in its span after a failure is the one to blame.
    const [key, blamed] =
      task === 'solve' ? [`model ${modelIds[part]}`, [modelIds[part]]] : [`${libraryKey} ${task} ${part}`, modelIds];
    const reason = `${task === 'solve' ? 'solving' : 'integrating'} failed with ${failure.reason}`;
    if (countFailure(account, key, failure))
      account.abandoned.push({ job: { studyId, values, modelIds: blamed }, reason });
  }
}

function learnFromReview(
  account: Account,
  order: ReviewOrder,
  wave: string,
  receipts: readonly Receipt[],
  settings: CloudSettings,
): void {
  const success = receipts.find(succeeded);
  if (success) {
    account.stage = 'current';
    account.reviewedIn = wave;
    account.reviewMicroUsd = microUsdOf(added(success.usage, { transitions: TRANSITIONS.review }), settings);
    account.abandoned = account.abandoned.slice(order.abandoned.length);
    delete account.failureCounts.review;
    // From here on its allowance goes with the size of its table.
    account.allowanceFactor.review = 1;
    return;
  }
  if (account.stage === 'current') account.stage = 'stale';
  if (receipts.some(isOverAllowance)) account.allowanceFactor.review *= ALLOWANCE_GROWTH;
  const failure = receipts.find((receipt) => receipt.failure)?.failure;
  if (failure && countFailure(account, 'review', failure))
    account.failure = `reviewing it failed with ${failure.reason}`;
}

export function settle(
  ledger: Ledger,
  wave: string,
  orders: Orders,
  receipts: readonly Receipt[],
  settings: CloudSettings,
): void {
  const byItem = groupBy(receipts, ({ task, item }) => `${task === 'review'} ${item}`);
  const accounts = new Map(ledger.accounts.map((account) => [account.galaxy, account]));
  // Every galaxy with a library in a wave has a review in it too.
  for (const [item, order] of orders.reviews.entries()) {
    const account = accounts.get(order.galaxy);
    if (!account) throw new Error(`the ledger has no account for ${order.galaxy}`);
    const own = byItem.get(`true ${item}`) ?? [];
    let needsMore = false;
    let usage = added(usageOfTasks('review', 1, own, order.allowance, settings), { transitions: TRANSITIONS.review });
    for (let library = order.libraries.first; library < order.libraries.end; library++) {
      const its = byItem.get(`false ${library}`) ?? [];
      usage = added(usage, usageOfLibrary(orders.libraries[library], its, settings));
      learnFromLibrary(account, orders.libraries[library], its);
      needsMore ||= its.some(isOverAllowance);
    }
    learnFromReview(account, order, wave, own, settings);
    if (needsMore) account.allowanceFactor.library *= ALLOWANCE_GROWTH;
    const cost = costOf(usage, settings);
    account.spent = added(account.spent, cost);
    ledger.spent = added(ledger.spent, cost);
  }
  ledger.reservedMicroUsd = 0;
}

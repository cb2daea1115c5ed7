/**
 * The money of a run on AWS. Between waves this file settles the last one, reserves the next and publishes the balance.
 * ledger.ts stores the account, settlement.ts charges it from receipts.ts, and meter.ts counts what one call uses.
 * wave-budget.ts chooses the libraries that the money can pay for, from the worst cases in reservation.ts and grants.ts.
 */

import { randomUUID } from 'node:crypto';
import type { Survey } from '../../shared/config/survey.ts';
import { added, costOf, microUsdOf, times, totalOf, toUsd, type Usage } from '../../shared/cost/prices.ts';
import { retriesOf, TRANSITIONS } from '../../shared/cost/task-costs.ts';
import { MAX_IDLE_WAVES, MAX_WAVES } from '../../shared/cost/task-sizes.ts';
import { contentKey } from '../../shared/formats/envelope.ts';
import { range } from '../../shared/numerics/arrays.ts';
import { stateCounts } from '../../shared/pipeline/survey-results.ts';
import { publishSurvey } from '../../shared/report/survey-page.ts';
import { type RunStatus, readStatus, updateWhileRunning } from '../aws/run-status.ts';
import { bucket, contextOf, logger, meter, receipts, settings } from '../aws/runtime.ts';
import { readSurvey } from '../submission/frozen-survey.ts';
import type { Call, RunMessage, WaveOutline } from '../waves/messages.ts';
import { readOrders, storeOrders } from '../waves/orders.ts';
import { type GalaxyState, galaxyStatesOf, isOpen, resultOf } from './galaxy-states.ts';
import { type Ledger, openLedger, reopened, spendingOf } from './ledger.ts';
import { fullPlan, planAllowance, reservable, worstEnding } from './reservation.ts';
import { settle } from './settlement.ts';
import { budgetWave } from './wave-budget.ts';

/** Writing the ledger and the status, which come after the last reading of the meter. */
const LAST_SECONDS = 0.1;
const LAST_REQUESTS: Usage = { s3Reads: 1, s3Writes: 2 };

function charge(ledger: Ledger, usage: Usage): void {
  ledger.spent = added(ledger.spent, costOf(usage, settings));
}

/** Nothing tells a refused attempt from one that timed out. */
const usageOfRetries = (retries: number, galaxies: number): Usage =>
  added(times(Math.min(retries, retriesOf('plan').paid), fullPlan(galaxies, settings)), { transitions: retries });

async function settleLast(ledger: Ledger, message: RunMessage, names: readonly string[]): Promise<void> {
  const { outline } = ledger;
  if (outline?.next === 'wave') {
    const counts = { libraries: outline.libraries.length, reviews: outline.reviews.length };
    const orders = await readOrders(contextOf(message.run).blobs, outline.wave, counts);
    settle(ledger, outline.wave, orders, await receipts.list(outline.wave), settings);
  }
  if (ledger.executionArn === message.executionArn) return;
  if (outline && outline.next !== 'finished') charge(ledger, worstEnding(ledger.accounts.length, settings));
  charge(ledger, added(message.intake, { transitions: TRANSITIONS.run }));
  // A galaxy that has left the catalogue keeps its account.
  const earlier = new Map(ledger.accounts.map((account) => [account.galaxy, account]));
  ledger.accounts = [...new Set([...names, ...earlier.keys()])].map((name) => reopened(name, earlier.get(name)));
  ledger.progress = '';
}

function whyStuck(ledger: Ledger, states: readonly GalaxyState[], waves: number): string | undefined {
  const progress = contentKey(
    states.map(({ account: { failureCounts, allowanceFactor, missingChunks, abandoned }, review, faults }) => [
      [failureCounts, allowanceFactor, missingChunks, abandoned.length],
      [review?.summary.models, review?.summary.stop, faults.length],
    ]),
  );
  ledger.idleWaves = progress === ledger.progress ? ledger.idleWaves + 1 : 0;
  ledger.progress = progress;
  if (!states.some(isOpen)) return undefined;
  const resume = 'and orbitfan cloud resume goes on from here';
  if (waves >= MAX_WAVES) return `one execution is limited to ${MAX_WAVES} waves, ${resume}`;
  if (ledger.idleWaves < MAX_IDLE_WAVES) return undefined;
  return `${ledger.idleWaves} waves in a row made no progress; check Lambda's concurrency quota, ${resume}`;
}

async function layOutWave(ledger: Ledger, message: RunMessage, states: readonly GalaxyState[]): Promise<WaveOutline> {
  const { run, budgetMicroUsd, configId, redo, isSurvey } = message;
  const stuck = whyStuck(ledger, states, message.waves) ?? (isSurvey ? undefined : states[0].account.failure);
  const galaxies = states.length;
  const freeMicroUsd =
    reservable(budgetMicroUsd, galaxies, settings) -
    totalOf(ledger.spent) -
    microUsdOf(meter.usage('plan', LAST_SECONDS), settings);
  const open = stuck ? [] : states.filter(isOpen);
  const { libraries, reviews, reservedMicroUsd, ...shares } = budgetWave(open, {
    freeMicroUsd,
    budgetMicroUsd,
    configId,
    redo,
    settings,
  });
  if (reviews.length === 0) for (const { account } of open) account.outOfBudget ??= 'budget';
  const wave = randomUUID();
  await storeOrders(contextOf(run).blobs, wave, { libraries, reviews });
  ledger.reservedMicroUsd = reservedMicroUsd;
  return {
    next: stuck ? 'stuck' : reviews.length > 0 ? 'wave' : 'finished',
    reason: stuck ?? '',
    wave,
    libraries: range(libraries.length),
    reviews: range(reviews.length),
    ...shares,
    reviewsAtOnce: settings.concurrency,
  };
}

async function publish(
  ledger: Ledger,
  run: string,
  states: readonly GalaxyState[],
  survey?: Survey,
): Promise<Partial<RunStatus>> {
  const cost = { ...spendingOf(ledger.spent, ledger.budgetMicroUsd), reservedUsd: toUsd(ledger.reservedMicroUsd) };
  const galaxies = states.map(resultOf);
  const isExhausted = states.some(
    ({ account }, i) => account.outOfBudget === 'budget' && galaxies[i].state === 'budget exhausted',
  );
  const ending: Partial<RunStatus> =
    ledger.outline?.next === 'finished' ? { state: isExhausted ? 'budget exhausted' : 'finished' } : {};
  if (!survey) return { ...ending, cost, summary: states[0].review && { ...states[0].review.summary, cost } };
  await publishSurvey(contextOf(run).blobs, { name: survey.name, galaxies, cost });
  return { ...ending, cost, galaxies: stateCounts(galaxies) };
}

export async function planWave({
  message: given,
  retries,
}: Call<RunMessage, 'plan'>): Promise<RunMessage & WaveOutline> {
  const { run, executionArn, configId, isSurvey, redo, budgetMicroUsd, intake, waves } = given;
  const message = { run, executionArn, configId, isSurvey, redo, budgetMicroUsd, intake, waves };
  meter.start(planAllowance(1, settings));
  // Cancelling does not stop a function that has been called, and the name may have a new owner by now.
  if ((await readStatus(bucket, run))?.executionArn !== executionArn)
    throw new Error('another execution has taken over this run');
  const survey = isSurvey ? (await readSurvey(contextOf(run).blobs, configId)).survey : undefined;
  const names = survey?.galaxies ?? [''];
  meter.allow(planAllowance(names.length, settings));

  const { ledger, commit } = await openLedger(bucket, run);
  if (ledger.executionArn === executionArn && ledger.waves > waves) throw new Error('a later wave has been planned');
  const isRepeat = ledger.executionArn === executionArn && ledger.waves === waves;
  if (!isRepeat) await settleLast(ledger, message, names);
  charge(ledger, usageOfRetries(Math.max(0, retries - (isRepeat ? ledger.planRetries : 0)), names.length));
  const states = await galaxyStatesOf(run, ledger.accounts.slice(0, names.length), survey);
  const outline = isRepeat && ledger.outline ? ledger.outline : await layOutWave(ledger, message, states);
  Object.assign(ledger, { executionArn, waves, budgetMicroUsd, outline, planRetries: retries });
  const publishing = { s3Writes: survey ? 3 : 0, transitions: isRepeat ? 0 : 1 + TRANSITIONS.wave };
  charge(ledger, added(meter.usage('plan', LAST_SECONDS), LAST_REQUESTS, publishing));
  // The reservation comes first: until it is stored, nothing that it pays for can start.
  if (!(await commit())) throw new Error('another call has written the ledger meanwhile');
  await updateWhileRunning(bucket, message, await publish(ledger, run, states, survey));
  logger.info('wave', { run, waves, libraries: outline.libraries.length, spent: totalOf(ledger.spent) });
  return { ...message, ...outline, waves: waves + 1 };
}

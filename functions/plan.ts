/** Between waves: settles the last one, reserves the next, and publishes the balance. */

import { randomUUID } from 'node:crypto';
import type { Survey } from '../shared/config/survey.ts';
import { contentKey } from '../shared/formats/envelope.ts';
import { range } from '../shared/numerics/arrays.ts';
import { added, costOf, microUsdOf, times, totalOf, toUsd, type Usage } from '../shared/pipeline/prices.ts';
import { MOST_IDLE_WAVES, MOST_WAVES } from '../shared/pipeline/sizing.ts';
import { stateCounts } from '../shared/pipeline/survey-results.ts';
import { retriesOf, TRANSITIONS } from '../shared/pipeline/task-costs.ts';
import { publishSurvey } from '../shared/report/survey-page.ts';
import { allot } from './aws/allotment.ts';
import { readSurvey } from './aws/frozen-survey.ts';
import { type Ledger, openLedger, reopened, spendingOf } from './aws/ledger.ts';
import type { Call, RunMessage, WaveOutline } from './aws/messages.ts';
import { fullPlan, planAllowance, reservable, worstEnding } from './aws/reservation.ts';
import { type RunStatus, readStatus, updateWhileRunning } from './aws/run-status.ts';
import { bucket, contextOf, logger, meter, receipts, settings } from './aws/runtime.ts';
import { settle } from './aws/settlement.ts';
import { isOpen, resultOf, type Standing, standingsOf } from './aws/standings.ts';
import { readOrders, storeOrders } from './aws/waves.ts';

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

function whyStuck(ledger: Ledger, standings: readonly Standing[], waves: number): string | undefined {
  const progress = contentKey(
    standings.map(({ account: { strikes, generosity, missingChunks, doomed }, review, faults }) => [
      [strikes, generosity, missingChunks, doomed.length],
      [review?.summary.models, review?.summary.stop, faults.length],
    ]),
  );
  ledger.idleWaves = progress === ledger.progress ? ledger.idleWaves + 1 : 0;
  ledger.progress = progress;
  if (!standings.some(isOpen)) return undefined;
  const resume = 'and orbitfan cloud resume goes on from here';
  if (waves >= MOST_WAVES) return `one execution is limited to ${MOST_WAVES} waves, ${resume}`;
  if (ledger.idleWaves < MOST_IDLE_WAVES) return undefined;
  return `${ledger.idleWaves} waves in a row made no progress; check Lambda's concurrency quota, ${resume}`;
}

async function layOutWave(ledger: Ledger, message: RunMessage, standings: readonly Standing[]): Promise<WaveOutline> {
  const { run, budgetMicroUsd, configId, redo, isSurvey } = message;
  const stuck = whyStuck(ledger, standings, message.waves) ?? (isSurvey ? undefined : standings[0].account.failure);
  const galaxies = standings.length;
  const freeMicroUsd =
    reservable(budgetMicroUsd, galaxies, settings) -
    totalOf(ledger.spent) -
    microUsdOf(meter.usage('plan', LAST_SECONDS), settings);
  const open = stuck ? [] : standings.filter(isOpen);
  const { libraries, reviews, reservedMicroUsd, ...shares } = allot(open, {
    freeMicroUsd,
    budgetMicroUsd,
    configId,
    redo,
    settings,
  });
  if (reviews.length === 0) for (const { account } of open) account.starvedBy ??= 'budget';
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
  standings: readonly Standing[],
  survey?: Survey,
): Promise<Partial<RunStatus>> {
  const cost = { ...spendingOf(ledger.spent, ledger.budgetMicroUsd), reservedUsd: toUsd(ledger.reservedMicroUsd) };
  const galaxies = standings.map(resultOf);
  const isExhausted = standings.some(
    ({ account }, i) => account.starvedBy === 'budget' && galaxies[i].state === 'budget exhausted',
  );
  const ending: Partial<RunStatus> =
    ledger.outline?.next === 'finished' ? { state: isExhausted ? 'budget exhausted' : 'finished' } : {};
  if (!survey) return { ...ending, cost, summary: standings[0].review && { ...standings[0].review.summary, cost } };
  await publishSurvey(contextOf(run).blobs, { name: survey.name, galaxies, cost });
  return { ...ending, cost, galaxies: stateCounts(galaxies) };
}

meter.loaded();

export async function handler({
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
  const standings = await standingsOf(run, ledger.accounts.slice(0, names.length), survey);
  const outline = isRepeat && ledger.outline ? ledger.outline : await layOutWave(ledger, message, standings);
  Object.assign(ledger, { executionArn, waves, budgetMicroUsd, outline, planRetries: retries });
  const publishing = { s3Writes: survey ? 3 : 0, transitions: isRepeat ? 0 : 1 + TRANSITIONS.wave };
  charge(ledger, added(meter.usage('plan', LAST_SECONDS), LAST_REQUESTS, publishing));
  // The reservation comes first: until it is stored, nothing that it pays for can start.
  if (!(await commit())) throw new Error('another call has written the ledger meanwhile');
  await updateWhileRunning(bucket, message, await publish(ledger, run, standings, survey));
  logger.info('wave', { run, waves, libraries: outline.libraries.length, spent: totalOf(ledger.spent) });
  return { ...message, ...outline, waves: waves + 1 };
}

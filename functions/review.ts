/** After a wave, for one galaxy: publishes its results so far, and says what it wants next. */

import { added, microUsdOf, toUsd } from '../shared/cost/prices.ts';
import { TRANSITIONS } from '../shared/cost/task-costs.ts';
import { InputError } from '../shared/errors.ts';
import { beginRun } from '../shared/pipeline/intake.ts';
import { review } from '../shared/pipeline/review.ts';
import { recordFailure } from '../shared/pipeline/solve.ts';
import { refreshReport } from '../shared/report/refresh.ts';
import type { Spending } from '../shared/store/spending.ts';
import { galaxyRunName } from './aws/bucket-layout.ts';
import { bucket, contextOf, logger, meter, receipts, settings } from './aws/runtime.ts';
import { admit, validateSubmitted } from './submission/admission.ts';
import { readSurvey } from './submission/frozen-survey.ts';
import { submittedFiles } from './submission/submitted-files.ts';
import type { ItemMessage } from './waves/messages.ts';
import { type ReviewOrder, readOrder, storeVerdict, type Verdict } from './waves/orders.ts';
import { taskHandler } from './waves/task.ts';

/** A survey's galaxy is read only now, so that a bad one stops no other. */
async function admitGalaxy(run: string, { galaxy, configId }: ReviewOrder): Promise<string> {
  const { survey, upload, modules } = await readSurvey(contextOf(run).blobs, configId);
  const files = submittedFiles(bucket, run, upload, survey.templateName);
  return (await admit(galaxyRunName(run, galaxy), await validateSubmitted(survey.configOf(galaxy), files, modules))).id;
}

/** The galaxy's cost including this wave, which the ledger has not settled yet. */
async function costSoFar(wave: string, { cost, libraries }: ReviewOrder): Promise<Spending> {
  const count = libraries.end - libraries.first;
  const usages = count > 0 ? (await receipts.list(wave, libraries)).map(({ usage }) => usage) : [];
  const usage = usages.reduce((all, one) => added(all, one), { transitions: count * TRANSITIONS.library });
  return { usd: (cost.usd ?? 0) + toUsd(microUsdOf(usage, settings)), budgetUsd: cost.budgetUsd };
}

async function judge({ run, wave }: ItemMessage, order: ReviewOrder): Promise<Verdict> {
  const context = contextOf(galaxyRunName(run, order.galaxy));
  let studyId = order.configId;
  try {
    if (order.begin && order.galaxy) studyId = await admitGalaxy(run, order);
  } catch (error) {
    if (error instanceof InputError) return { faults: error.faults };
    throw error;
  }
  if (order.begin) await beginRun(context, await context.cache.study(context.blobs, studyId), order.begin.redo);
  for (const { job, reason } of order.abandoned) await recordFailure(context, job, { reason, isRetryable: true });
  const found = await review(context, studyId, { stop: order.stop, cost: await costSoFar(wave, order) });
  const hasReport = order.draws && (await refreshReport(context, found, (message) => logger.warn(message)));
  return { review: { ...found, hasReport, jobs: found.jobs.slice(0, order.mostJobs) } };
}

export const handler = taskHandler<ItemMessage>(async ({ message }) => {
  const { run, wave, item } = message;
  const order = await readOrder(contextOf(run).blobs, wave, 'reviews', item);
  meter.allow(order.allowance);
  await storeVerdict(contextOf(galaxyRunName(run, order.galaxy)).blobs, wave, await judge(message, order));
  return {};
});

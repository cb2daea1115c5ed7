/** Between waves: publishes the results so far and lays out the next wave. */
import { range } from '../shared/numerics/arrays.ts';
import { finish } from '../shared/pipeline/finish.ts';
import { beginRun } from '../shared/pipeline/intake.ts';
import { plan } from '../shared/pipeline/plan.ts';
import type { PlanReply, RunMessage } from './aws/messages.ts';
import { readStatus, updateWhileRunning } from './aws/run-status.ts';
import { bucket, contextOf, logger, setting } from './aws/runtime.ts';
import { MOST_IDLE_WAVES, MOST_LIBRARIES_PER_WAVE, MOST_WAVES, shareConcurrency } from './aws/sizing.ts';
import { storeWave } from './aws/waves.ts';

export async function handler(message: RunMessage): Promise<PlanReply> {
  const { run, studyId, executionArn, waves } = message;
  // Cancelling does not stop a function that has been called, and the name may have a new owner by now.
  if ((await readStatus(bucket, run))?.executionArn !== executionArn)
    throw new Error('another execution has taken over this run');
  const context = contextOf(run);
  const frozen = await context.bench.study(context.blobs, studyId);
  if (waves === 0) await beginRun(context, frozen, message.redo);
  const { rows, next } = await plan(context, studyId);
  const stop = 'rule' in next ? next : undefined;
  const summary = await finish(context.blobs, frozen, rows, stop);
  await updateWhileRunning(bucket, message, { summary, ...(stop && { state: 'finished' }) });
  logger.info('wave', { run, waves, models: summary.models });

  const settled = summary.models.total - summary.models.pending;
  const idleWaves = settled === message.settled ? message.idleWaves + 1 : 0;
  const state = { run, studyId, executionArn, waves: waves + 1, settled, idleWaves };
  const noWave = { ...state, wave: '', libraries: [], librariesAtOnce: 1, tasksAtOnce: 1, reason: '' };
  if ('rule' in next) return { ...noWave, next: 'finished' };
  if (idleWaves >= MOST_IDLE_WAVES || waves >= MOST_WAVES) {
    const why =
      waves >= MOST_WAVES
        ? `one execution is limited to ${MOST_WAVES} waves`
        : `${idleWaves} waves in a row settled no model; check Lambda's concurrency quota`;
    return { ...noWave, next: 'stuck', reason: `${why}, and orbitfan cloud resume goes on from here` };
  }
  const jobs = next.jobs.slice(0, MOST_LIBRARIES_PER_WAVE);
  const shares = shareConcurrency(Number(setting('CONCURRENCY')), jobs.length);
  return {
    ...noWave,
    ...shares,
    next: 'wave',
    wave: await storeWave(context.blobs, jobs),
    libraries: range(jobs.length),
  };
}

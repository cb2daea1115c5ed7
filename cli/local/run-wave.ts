/** Drives one wave over the worker pool, with no barrier between its libraries. */

import { InputError } from '../../shared/errors.ts';
import { sum } from '../../shared/numerics/arrays.ts';
import type { Context } from '../../shared/pipeline/context.ts';
import { jobSeconds } from '../../shared/pipeline/fair-order.ts';
import type { ChunkSize } from '../../shared/pipeline/library.ts';
import type { PlannedJob } from '../../shared/pipeline/plan.ts';
import { bandShares } from '../../shared/pipeline/prepare.ts';
import type { Review } from '../../shared/pipeline/review.ts';
import { recordFailure } from '../../shared/pipeline/solve.ts';
import { StorageError } from './file-errors.ts';
import type { Reply, Step, Task } from './tasks.ts';
import type { WorkerPool } from './worker-pool.ts';

/** Of the batch of models that is being computed. */
export interface Progress {
  readonly iterations: readonly number[];
  readonly models: number;
  readonly modelsDone: number;
  /** Of the batch's estimated work, from 0 to 1. */
  readonly fraction: number;
  /** Absent until there is something to judge by. */
  readonly secondsLeft?: number;
}

/** One library, of whichever galaxy. */
export interface Turn {
  readonly output: string;
  readonly context: Context;
  readonly review: Review;
  readonly job: PlannedJob;
}

export interface WaveTools {
  readonly pool: WorkerPool;
  readonly chunkSize: ChunkSize;
  onProgress(progress: Progress): void;
}

export async function runWave(turns: readonly Turn[], { pool, chunkSize, onProgress }: WaveTools): Promise<void> {
  const models = sum(turns.map(({ job }) => job.modelIds.length));
  const iterations = [...new Set(turns.flatMap(({ review }) => review.iterations))].sort((a, b) => a - b);
  const startedMs = performance.now();
  let total = sum(turns.map(({ review, job }) => jobSeconds(review, { ...job, hasLibrary: false })));
  let done = 0;
  let modelsDone = 0;
  const report = (): void => {
    const fraction = modelsDone === models ? 1 : Math.min(done / total, 1);
    const secondsLeft = done > 0 ? ((performance.now() - startedMs) * (1 - fraction)) / (1000 * fraction) : undefined;
    onProgress({ iterations, models, modelsDone, fraction, secondsLeft });
  };

  const performTask = async (task: Task, seconds: number): Promise<Exclude<Reply, { status: 'fatal' }>> => {
    const reply = await pool.run(task);
    if (reply.status === 'fatal') {
      throw reply.faults ? new InputError(reply.faults) : new StorageError(reply.reason);
    }
    done += seconds;
    if (task.step === 'solve') modelsDone += task.job.modelIds.length;
    report();
    return reply;
  };

  const runJob = async ({ output, context, review: { size: cost }, job }: Turn): Promise<void> => {
    const perform = (step: Step, seconds: number) => performTask({ ...step, output }, seconds);
    const library = { studyId: job.studyId, values: job.values };
    const shares = await bandShares(context, library, pool.size / turns.length);
    // Should a share fail, so will `prepare`, which gives the reason.
    await Promise.all(shares.map((share) => perform({ step: 'bands', library, share }, 0)));
    const prepared = await perform({ step: 'prepare', library, size: chunkSize, shares }, cost.prepareSeconds);
    const chunks = (prepared.status === 'done' ? prepared.missing : []).map((chunk) => ({
      chunk,
      seconds: (cost.integrateSeconds * (chunk.end - chunk.first)) / cost.bundles,
    }));
    total -= cost.integrateSeconds - sum(chunks.map(({ seconds }) => seconds));
    const integrated = await Promise.all(
      chunks.map(({ chunk, seconds }) => perform({ step: 'integrate', library, chunk }, seconds)),
    );
    const failure = [prepared, ...integrated].find((reply) => reply.status === 'failed');
    if (failure) {
      await recordFailure(context, job, failure);
      modelsDone += job.modelIds.length;
      total -= job.fits.length * cost.solveSeconds;
      return report();
    }
    await Promise.all(
      job.fits.map(async (modelIds) => {
        const one = { ...library, modelIds };
        const reply = await perform({ step: 'solve', job: one }, cost.solveSeconds);
        if (reply.status === 'failed') await recordFailure(context, one, reply);
      }),
    );
  };

  report();
  await Promise.all(turns.map(runJob));
}

/** A worker thread: it does one task at a time in the output folder that the task names. */

import { parentPort, workerData } from 'node:worker_threads';
import { InputError, ModelError, messageOf } from '../../shared/errors.ts';
import { integrate } from '../../shared/pipeline/library.ts';
import { findBands, prepare } from '../../shared/pipeline/prepare.ts';
import { solve } from '../../shared/pipeline/solve.ts';
import { type LocalContext, localBench, localContext } from './context.ts';
import { isSystemError } from './file-errors.ts';
import type { Reply, Task } from './tasks.ts';

const bench = localBench(workerData.modules, workerData.kernelBytes);
let latest: { output: string; context: LocalContext } | undefined;

async function perform(task: Task): Promise<Reply> {
  if (latest?.output !== task.output) latest = { output: task.output, context: localContext(task.output, bench) };
  const { context } = latest;
  try {
    if (task.step === 'prepare')
      return { status: 'done', missing: await prepare(context, task.library, task.size, task.shares) };
    if (task.step === 'bands') await findBands(context, task.library, task.share);
    else if (task.step === 'integrate') await integrate(context, task.library, task.chunk);
    else await solve(context, task.job);
    return { status: 'done', missing: [] };
  } catch (error) {
    const reason = messageOf(error);
    if (error instanceof InputError) return { status: 'fatal', reason, faults: error.faults };
    if (isSystemError(error)) return { status: 'fatal', reason };
    return { status: 'failed', reason, isRetryable: !(error instanceof ModelError) };
  }
}

parentPort?.on('message', async (task: Task) => parentPort?.postMessage(await perform(task)));

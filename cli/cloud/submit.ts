/** Submitting, and its reverse. The command uploads files just as any S3 client could, and waits for the verdict. */

import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { StopExecutionCommand } from '@aws-sdk/client-sfn';
import {
  configKey,
  MODULES_METADATA,
  REDO_METADATA,
  runFolder,
  TOKEN_METADATA,
  UPLOAD_METADATA,
  uploadKey,
} from '../../functions/aws/bucket-layout.ts';
import { unless } from '../../functions/aws/errors.ts';
import { readStatus, type Submission } from '../../functions/aws/run-status.ts';
import type { Inputs } from '../../shared/config/load.ts';
import { InputError } from '../../shared/errors.ts';
import { contentKey } from '../../shared/formats/envelope.ts';
import { type FrozenStudy, readStudy } from '../../shared/pipeline/frozen-study.ts';
import type { Redo } from '../../shared/pipeline/intake.ts';
import { vet } from '../../shared/pipeline/vetting.ts';
import { localModules } from '../local/external-modules.ts';
import { loadLocalStudy } from '../local/input-files.ts';
import { printable, show, warn } from '../terminal.ts';
import { type CloudOptions, Deployment, refuse, requireRunName } from './deployment.ts';
import { statusLines, withLiveSummary } from './status.ts';
import { watch } from './watch.ts';

/** S3's events usually take seconds, and sometimes over a minute. */
const VERDICT_WAIT_MS = 180_000;

type StartOptions = CloudOptions & { readonly wait?: boolean; readonly redo?: Redo };

async function upload(
  { bucket }: Deployment,
  run: string,
  { config, files }: Inputs,
  metadata: Record<string, string>,
): Promise<Submission> {
  // A folder of its own, so that no file is ever taken from an earlier or a rival submission.
  const folder = contentKey([...files].map(([name, { bytes }]) => [name, bytes]));
  for (const [name, { bytes }] of files) await bucket.put(uploadKey(run, folder, name), bytes);
  const token = randomUUID();
  await bucket.put(configKey(run), config.bytes, {
    Metadata: { ...metadata, [UPLOAD_METADATA]: folder, [TOKEN_METADATA]: token },
  });
  const started = Date.now();
  for (let polls = 1; Date.now() - started < VERDICT_WAIT_MS; polls++) {
    await sleep(Math.min(100 * polls, 2000));
    const verdict = (await readStatus(bucket, run))?.submissions.findLast((submission) => submission.token === token);
    if (verdict) return verdict;
  }
  throw new Error(
    `the configuration is uploaded, but has not been taken up yet, or another upload has replaced it; see "orbitfan cloud status"`,
  );
}

async function start(
  deployment: Deployment,
  run: string,
  { inputs, fingerprints }: Pick<FrozenStudy, 'inputs' | 'fingerprints'>,
  options: StartOptions,
): Promise<void> {
  if ((await deployment.status(run))?.state === 'running') {
    refuse(run, 'a run of this name is in progress', 'Wait for it or cancel it, or give another --name');
  }
  const verdict = await upload(deployment, run, inputs, {
    ...(options.redo && { [REDO_METADATA]: options.redo }),
    ...(fingerprints.length > 0 && { [MODULES_METADATA]: fingerprints.join() }),
  });
  if (!verdict.accepted) throw new InputError(verdict.faults);
  const results = `s3://${deployment.bucket.name}/${runFolder(run)}`;
  if (!options.wait) {
    return show(options.json, await deployment.status(run), () => [
      `Run ${run} has started. Its results will be in ${results}`,
      '"orbitfan cloud status" shows its progress.',
    ]);
  }
  console.error(printable(`Run ${run} has started. Ctrl-C stops watching it; "orbitfan cloud cancel" stops the run.`));
  const status = await withLiveSummary(deployment, await watch(deployment, run));
  show(options.json, status, () => [...statusLines(status), `Results: ${results}`]);
  if (status.state !== 'finished' || status.summary?.models.done === 0) process.exitCode = 1;
}

export async function submitCommand(
  config: string,
  options: StartOptions & { name?: string; input?: string },
): Promise<void> {
  const loaded = await loadLocalStudy(config, options.input);
  const run = options.name ?? loaded.study.name;
  requireRunName(run);
  const modules = await localModules(loaded, config, { mayBeAbsent: true });
  const deployment = await Deployment.find(options);
  const { SolveMemoryMb, TimeoutSeconds } = deployment.outputs;
  const vetted = await vet(loaded, { bytes: 1e6 * Number(SolveMemoryMb), seconds: Number(TimeoutSeconds) }, (name) =>
    modules.get(name),
  );
  warn(vetted.warnings);
  await start(deployment, run, vetted, options);
}

/** Submits again the very files that were last accepted. */
export async function resumeCommand(run: string, options: CloudOptions & { wait?: boolean }): Promise<void> {
  const deployment = await Deployment.find(options);
  const { configId } = await deployment.startedRun(run);
  await start(deployment, run, await readStudy(deployment.ports(run).blobs, configId), options);
}

export async function cancelCommand(run: string, options: CloudOptions): Promise<void> {
  const deployment = await Deployment.find(options);
  const { state, executionArn } = await deployment.startedRun(run);
  if (state !== 'running')
    return show(options.json, { name: run, state }, () => [`Run ${run} is not running: it is ${state}.`]);
  // A run is accepted a moment before its execution exists.
  const stop = () =>
    unless(
      ['ExecutionDoesNotExist'],
      deployment.sfn.send(new StopExecutionCommand({ executionArn, cause: 'orbitfan cloud cancel' })),
    );
  for (let attempt = 1; !(await stop()); attempt++) {
    if (attempt === 10) throw new Error(`${run} is accepted but has not started yet; cancel it again in a few minutes`);
    await sleep(1000);
  }
  show(options.json, { name: run, state: 'cancelled' }, () => [
    `Run ${run} is cancelled. What it has finished is kept, and "orbitfan cloud resume" goes on from there.`,
  ]);
}

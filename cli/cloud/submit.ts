/** Submitting, and its reverse. The command uploads files just as any S3 client could, and waits for the verdict. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { StopExecutionCommand } from '@aws-sdk/client-sfn';
import { configKey, runFolder, TOKEN_METADATA, UPLOAD_METADATA, uploadKey } from '../../functions/aws/bucket-layout.ts';
import { readStatus, type Submission } from '../../functions/aws/run-status.ts';
import type { Inputs } from '../../shared/config/load.ts';
import { InputError } from '../../shared/errors.ts';
import { contentKey } from '../../shared/formats/envelope.ts';
import { readStudy } from '../../shared/pipeline/frozen-study.ts';
import { vet } from '../../shared/pipeline/vetting.ts';
import { loadLocalStudy } from '../local/input-files.ts';
import { printable, show, warn } from '../terminal.ts';
import { type CloudOptions, Deployment, refuse, requireRunName } from './deployment.ts';
import { statusLines, withLiveSummary } from './status.ts';
import { watch } from './watch.ts';

/** S3's events usually take seconds, and sometimes over a minute. */
const VERDICT_WAIT_MS = 180_000;

async function upload({ bucket }: Deployment, run: string, { config, files }: Inputs): Promise<Submission> {
  // A folder of its own, so that no file is ever taken from an earlier or a rival submission.
  const folder = contentKey([...files].map(([name, { bytes }]) => [name, bytes]));
  for (const [name, { bytes }] of files) await bucket.put(uploadKey(run, folder, name), bytes);
  const token = randomUUID();
  await bucket.put(configKey(run), config.bytes, { Metadata: { [UPLOAD_METADATA]: folder, [TOKEN_METADATA]: token } });
  const started = Date.now();
  for (let polls = 1; Date.now() - started < VERDICT_WAIT_MS; polls++) {
    await sleep(Math.min(100 * polls, 2000));
    const verdict = (await readStatus(bucket, run))?.submissions.findLast((submission) => submission.token === token);
    if (verdict) return verdict;
  }
  throw new Error(
    `the configuration is uploaded, but has not been taken up yet; "orbitfan cloud status" shows when it is`,
  );
}

async function start(
  deployment: Deployment,
  run: string,
  inputs: Inputs,
  options: CloudOptions & { wait?: boolean },
): Promise<void> {
  if ((await deployment.status(run))?.state === 'running') {
    refuse(run, 'a run of this name is in progress', 'Wait for it or cancel it, or give another --name');
  }
  const verdict = await upload(deployment, run, inputs);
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
  options: CloudOptions & { name?: string; input?: string; wait?: boolean },
): Promise<void> {
  const loaded = await loadLocalStudy(config, options.input);
  const run = options.name ?? loaded.study.name;
  requireRunName(run);
  const deployment = await Deployment.find(options);
  const { SolveMemoryMb, TimeoutSeconds } = deployment.outputs;
  warn(vet(loaded, { bytes: 1e6 * Number(SolveMemoryMb), seconds: Number(TimeoutSeconds) }).warnings);
  await start(deployment, run, loaded.inputs, options);
}

/** Submits again the very files that were last accepted. */
export async function resumeCommand(run: string, options: CloudOptions & { wait?: boolean }): Promise<void> {
  const deployment = await Deployment.find(options);
  const { configId } = await deployment.startedRun(run);
  await start(deployment, run, (await readStudy(deployment.ports(run).blobs, configId)).inputs, options);
}

export async function cancelCommand(run: string, options: CloudOptions): Promise<void> {
  const deployment = await Deployment.find(options);
  const { state, executionArn } = await deployment.startedRun(run);
  if (state !== 'running')
    return show(options.json, { name: run, state }, () => [`Run ${run} is not running: it is ${state}.`]);
  await deployment.sfn.send(new StopExecutionCommand({ executionArn, cause: 'orbitfan cloud cancel' }));
  show(options.json, { name: run, state: 'cancelled' }, () => [
    `Run ${run} is cancelled. What it has finished is kept, and "orbitfan cloud resume" goes on from there.`,
  ]);
}

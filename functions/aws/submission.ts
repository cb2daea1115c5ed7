/** Judges a submitted configuration, and starts at most one execution for it. */

import { randomInt } from 'node:crypto';
import { SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { type LoadedStudy, loadStudy } from '../../shared/config/load.ts';
import { type Fault, InputError } from '../../shared/errors.ts';
import { quote } from '../../shared/formats/text.ts';
import { PORTING_ADVICE } from '../../shared/pipeline/external-chi2.ts';
import { acceptStudy } from '../../shared/pipeline/intake.ts';
import { vet } from '../../shared/pipeline/vetting.ts';
import type { StoredObject } from './bucket.ts';
import { configKey, MODULES_METADATA, REDO_METADATA, TOKEN_METADATA, UPLOAD_METADATA } from './bucket-layout.ts';
import { unless } from './errors.ts';
import { executionOf, reconciled } from './executions.ts';
import { bundledModules, bundledNames } from './extensions.ts';
import type { RunMessage } from './messages.ts';
import { type RunStatus, readStatus, updateStatus } from './run-status.ts';
import { bucket, CLIENT_OPTIONS, contextOf, logger, setting } from './runtime.ts';
import type { ConfigEvent } from './s3-events.ts';
import { readSubmitted, submittedFiles } from './submitted-files.ts';

const sfn = new SFNClient(CLIENT_OPTIONS);
/** Enough to recognise any repeated event, which comes within minutes of the first. */
const SUBMISSIONS_KEPT = 50;

interface Verdict {
  readonly studyId?: string;
  readonly faults: readonly Fault[];
  readonly warnings: readonly Fault[];
}

function busy(run: string): Verdict {
  const fault = {
    file: configKey(run),
    problem: 'a run of this name is in progress',
    cure: 'Wait for it or cancel it, or submit under another name',
  };
  return { faults: [fault], warnings: [] };
}

function checkModules({ study, findings }: LoadedStudy, submitted = ''): void {
  study.externalTerms.forEach(({ name, module }, i) => {
    const at = ['system_components', name, 'ext_module'];
    const [deployed, theirs] = [bundledModules(module), submitted.split(',')[i]];
    const cure = 'Put it in the folder extensions/ and deploy the stack again';
    if (!deployed)
      findings.error(
        at,
        `the stack has no module ${quote(module)}, only: ${bundledNames.join(', ')}`,
        `${cure}. ${PORTING_ADVICE}`,
      );
    else if (theirs && theirs !== deployed.fingerprint)
      findings.error(at, `the stack's ${quote(module)} differs from yours`, cure);
  });
}

async function judge(run: string, stored: StoredObject, before?: RunStatus): Promise<Verdict> {
  try {
    const config = await readSubmitted(configKey(run), stored);
    if ('problem' in config) throw new InputError([{ file: configKey(run), ...config }]);
    if (before && (await reconciled(sfn, before)).state === 'running') return busy(run);
    const loaded = await loadStudy(config, submittedFiles(bucket, run, stored.metadata[UPLOAD_METADATA]));
    checkModules(loaded, stored.metadata[MODULES_METADATA]);
    const worker = { bytes: 1e6 * Number(setting('SOLVE_MEMORY_MB')), seconds: Number(setting('TIMEOUT_SECONDS')) };
    const vetted = await vet(loaded, worker, bundledModules);
    const { id } = await acceptStudy(contextOf(run), vetted, () => randomInt(1, 2147483647));
    return { studyId: id, faults: [], warnings: vetted.warnings };
  } catch (error) {
    if (error instanceof InputError) return { faults: error.faults, warnings: [] };
    throw error;
  }
}

/** Undefined if the configuration has been replaced since, in which case its successor has an event of its own. */
async function record({ run, id, etag }: ConfigEvent, executionArn: string): Promise<RunStatus | undefined> {
  const before = await readStatus(bucket, run);
  if (before?.submissions.some((other) => other.id === id)) return before;
  const stored = await bucket.open(configKey(run));
  if (stored?.etag.replaceAll('"', '') !== etag) return stored?.discard().then(() => undefined);
  const judged = await judge(run, stored, before);
  return updateStatus(bucket, run, (current) => {
    if (current.submissions.some((other) => other.id === id)) return undefined;
    const { studyId, faults, warnings } = current.executionArn === before?.executionArn ? judged : busy(run);
    const submission = {
      id,
      token: stored.metadata[TOKEN_METADATA],
      redo: (['weights', 'all'] as const).find((redo) => redo === stored.metadata[REDO_METADATA]),
      time: new Date().toISOString(),
      accepted: studyId !== undefined,
      faults,
      warnings,
    };
    const noted = { faults, submissions: [submission, ...current.submissions].slice(0, SUBMISSIONS_KEPT) };
    return studyId
      ? { ...noted, state: 'running', reason: undefined, summary: undefined, executionArn, configId: studyId }
      : noted;
  });
}

export async function takeSubmission(event: ConfigEvent): Promise<void> {
  const { run } = event;
  const { name, arn } = executionOf(setting('STATE_MACHINE'), run, event.id);
  const status = await record(event, arn);
  logger.info('submission', { run, state: status?.state ?? 'replaced', faults: status?.faults.length });
  // Also on a repeated event: the first delivery may have died between claiming the name and starting.
  if (status?.executionArn !== arn || status.state !== 'running' || !status.configId) return;
  const redo = status.submissions.find(({ id }) => id === event.id)?.redo;
  const input: RunMessage = {
    run,
    redo,
    studyId: status.configId,
    executionArn: arn,
    waves: 0,
    settled: -1,
    idleWaves: 0,
  };
  const command = new StartExecutionCommand({
    stateMachineArn: setting('STATE_MACHINE'),
    name,
    input: JSON.stringify(input),
  });
  await unless(['ExecutionAlreadyExists'], sfn.send(command));
}

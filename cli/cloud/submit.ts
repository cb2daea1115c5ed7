/** Submitting, and its reverse. */

import { setTimeout as sleep } from 'node:timers/promises';
import { StopExecutionCommand } from '@aws-sdk/client-sfn';
import {
  BUDGET_METADATA,
  MODULES_METADATA,
  REDO_METADATA,
  runFolder,
  type SubmittedFile,
  surveyFileName,
  UPLOAD_METADATA,
} from '../../functions/aws/bucket-layout.ts';
import { unless } from '../../functions/aws/errors.ts';
import { readSurvey } from '../../functions/aws/frozen-survey.ts';
import { type DataSource, loadStudy } from '../../shared/config/load.ts';
import type { Budget } from '../../shared/config/study.ts';
import { InputError } from '../../shared/errors.ts';
import { workerLimits } from '../../shared/pipeline/cloud-settings.ts';
import { type FrozenStudy, readStudy } from '../../shared/pipeline/frozen-study.ts';
import type { Redo } from '../../shared/pipeline/intake.ts';
import { type Outlook, preview } from '../../shared/pipeline/preview.ts';
import { surveyPreview } from '../../shared/pipeline/survey-preview.ts';
import { localModules } from '../local/external-modules.ts';
import { galaxyFiles, isSurveyFile, loadLocalStudy, loadLocalSurvey, templatePath } from '../local/input-files.ts';
import { orFaults, vetLocally } from '../local/vetted-input.ts';
import { outlookRows, reportGalaxies } from '../outlook-text.ts';
import { aligned, printable, show, warn } from '../terminal.ts';
import { type CloudOptions, Deployment, refuse, requireRunName } from './deployment.ts';
import { statusLines, withLiveSummary } from './status.ts';
import { announce, uploadData } from './upload.ts';
import { watch } from './watch.ts';

type StartOptions = CloudOptions & { readonly wait?: boolean; readonly redo?: Redo; readonly budget?: number };
type SubmitOptions = StartOptions & { readonly name?: string; readonly input?: string };

interface Parcel {
  readonly file: SubmittedFile;
  readonly bytes: Uint8Array;
  readonly modules?: string;
  /** Uploads the data, if need be, and returns their folder. */
  upload(): Promise<string | undefined>;
}

async function start(deployment: Deployment, run: string, parcel: Parcel, options: StartOptions): Promise<void> {
  if ((await deployment.status(run))?.state === 'running') {
    refuse(run, 'a run of this name is in progress', 'Wait for it or cancel it, or give another --name');
  }
  const verdict = await announce(deployment.bucket, run, parcel.file, parcel.bytes, {
    [UPLOAD_METADATA]: await parcel.upload(),
    [MODULES_METADATA]: parcel.modules,
    [REDO_METADATA]: options.redo,
    [BUDGET_METADATA]: options.budget?.toString(),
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
  const hasResult = status.summary?.best ?? status.survey?.galaxies.some(({ summary }) => summary?.best);
  if (!hasResult || (status.state !== 'finished' && status.state !== 'budget exhausted')) process.exitCode = 1;
}

const studyParcel = (
  { bucket }: Deployment,
  run: string,
  { inputs, fingerprints }: Pick<FrozenStudy, 'inputs' | 'fingerprints'>,
): Parcel => ({
  file: 'config.yaml',
  bytes: inputs.config.bytes,
  modules: fingerprints.join(),
  upload: () => uploadData(bucket, run, inputs),
});

function showOutlook({ settings }: Deployment, outlook: Outlook & { budget: Budget }, { budget }: StartOptions): void {
  const usd = budget ?? outlook.budget.usd ?? settings.defaultBudgetUsd;
  console.error(aligned(outlookRows(outlook, { usd })).join('\n'));
}

async function submitSurvey(file: string, options: SubmitOptions): Promise<void> {
  const survey = await loadLocalSurvey(file);
  const run = options.name ?? survey.name;
  requireRunName(run);
  const deployment = await Deployment.find(options);
  const paths = new Map<string, string>();
  const noting: DataSource = async (name, directory) => {
    const found = await galaxyFiles(survey, options.input)(name, directory);
    if ('bytes' in found) paths.set(surveyFileName(name, directory), found.name);
    return found;
  };
  const fingerprints = new Set<string>();
  const outlook = await surveyPreview(survey, deployment.settings, (galaxy) =>
    orFaults(async () => {
      const loaded = await loadStudy(survey.configOf(galaxy), noting);
      const found = await vetLocally(loaded, templatePath(survey), workerLimits(deployment.settings));
      fingerprints.add(found.vetted.fingerprints.join());
      return found;
    }),
  );
  if (outlook.firstBatch.models === 0) throw new InputError(outlook.galaxies[0].faults);
  reportGalaxies(outlook, 'warning');
  showOutlook(deployment, outlook, options);
  const parcel: Parcel = {
    file: 'survey.yaml',
    bytes: survey.inputs.config.bytes,
    modules: fingerprints.size === 1 ? [...fingerprints][0] : undefined,
    upload: () => uploadData(deployment.bucket, run, survey.inputs, paths),
  };
  await start(deployment, run, parcel, options);
}

export async function submitCommand(config: string, options: SubmitOptions): Promise<void> {
  if (await isSurveyFile(config)) return submitSurvey(config, options);
  const loaded = await loadLocalStudy(config, options.input);
  const run = options.name ?? loaded.study.name;
  requireRunName(run);
  // What needs no stack is refused before AWS is called.
  await localModules(loaded, config, { mayBeAbsent: true });
  const deployment = await Deployment.find(options);
  const { vetted } = await vetLocally(loaded, config, workerLimits(deployment.settings));
  warn(vetted.warnings);
  showOutlook(deployment, preview(vetted, deployment.settings), options);
  await start(deployment, run, studyParcel(deployment, run, vetted), options);
}

/** Submits again the very files that were last accepted, under the last budget unless another is given. */
export async function resumeCommand(run: string, given: StartOptions): Promise<void> {
  const deployment = await Deployment.find(given);
  const { configId, isSurvey, cost } = await deployment.startedRun(run);
  const options = { ...given, budget: given.budget ?? cost?.budgetUsd };
  const { blobs } = deployment.ports(run);
  if (!isSurvey) return start(deployment, run, studyParcel(deployment, run, await readStudy(blobs, configId)), options);
  const { survey, upload, modules } = await readSurvey(blobs, configId);
  const parcel: Parcel = {
    file: 'survey.yaml',
    bytes: survey.inputs.config.bytes,
    modules,
    upload: async () => upload,
  };
  await start(deployment, run, parcel, options);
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

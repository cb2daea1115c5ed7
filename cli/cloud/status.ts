import pMap from 'p-map';
import { isRunName, RUNS } from '../../functions/aws/bucket-layout.ts';
import type { RunStatus } from '../../functions/aws/run-status.ts';
import { describeFault } from '../../shared/errors.ts';
import { summarise } from '../../shared/pipeline/finish.ts';
import { readStudy } from '../../shared/pipeline/frozen-study.ts';
import { summaryLines } from '../summary-text.ts';
import { aligned, show } from '../terminal.ts';
import { deadLetters, describeDeadLetter } from './dead-letters.ts';
import { type CloudOptions, Deployment, refuse } from './deployment.ts';

/** With the models as they are now, rather than as of the last wave. */
export async function withLiveSummary(deployment: Deployment, status: RunStatus): Promise<RunStatus> {
  if (!status.configId || status.summary?.stop) return status;
  const { blobs, table } = deployment.ports(status.name);
  const { study, fitKey } = await readStudy(blobs, status.configId);
  // Just after a new configuration is accepted, the table may still hold the chi² of the old one.
  const rows = (await table.list()).map((row) =>
    row.fitKey === fitKey ? row : { ...row, outcome: { status: 'pending' as const } },
  );
  return { ...status, summary: summarise(study, rows) };
}

export function statusLines({ name, state, reason, summary, faults }: RunStatus): string[] {
  return [
    `Run ${name}: ${state}${reason ? ` (${reason})` : ''}.`,
    ...(summary ? summaryLines(summary) : []),
    ...(faults.length > 0
      ? ['Its latest submission was refused:', ...faults.map((fault) => `  ${describeFault(fault)}`)]
      : []),
  ];
}

export async function statusCommand(run: string, options: CloudOptions): Promise<void> {
  const deployment = await Deployment.find(options);
  const [stored, letters] = await Promise.all([deployment.status(run), deadLetters(deployment)]);
  const own = letters.filter((letter) => letter.run === run);
  if (!stored && own.length === 0)
    refuse(
      run,
      'there is no run of this name',
      'A submission takes some seconds to appear; "orbitfan cloud list" shows the runs',
    );
  const status = stored && (await withLiveSummary(deployment, stored));
  show(options.json, { name: run, ...status, deadLetters: own }, () => [
    ...(status ? statusLines(status) : []),
    ...own.map(describeDeadLetter),
  ]);
}

export async function listCommand(options: CloudOptions): Promise<void> {
  const deployment = await Deployment.find(options);
  const names = (await deployment.bucket.list(RUNS, { foldersOnly: true })).map((folder) =>
    folder.slice(RUNS.length, -1),
  );
  const [statuses, letters] = await Promise.all([
    pMap(names.filter(isRunName), (run) => deployment.status(run), { concurrency: 8 }),
    deadLetters(deployment),
  ]);
  const runs = statuses.flatMap((status) =>
    status ? [{ name: status.name, state: status.state, updated: status.updated, summary: status.summary }] : [],
  );
  const rows = runs.map(({ name, state, updated, summary }) => [
    name,
    state,
    summary ? `${summary.models.done}/${summary.models.total}` : '-',
    summary ? String(summary.models.failed) : '-',
    summary?.best ? `${summary.whichChi2} ${summary.best[summary.whichChi2].toFixed(1)}` : '-',
    updated.replace(/\.\d+Z/, 'Z'),
  ]);
  show(options.json, { runs, deadLetters: letters }, () => [
    ...(runs.length > 0 ? aligned([['run', 'state', 'fitted', 'failed', 'best', 'as of'], ...rows]) : ['No runs yet.']),
    ...letters.map(describeDeadLetter),
  ]);
}

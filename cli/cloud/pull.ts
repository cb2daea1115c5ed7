/** Copies a run into a local output folder. */
import pMap from 'p-map';
import { STATUS_FILE, WAVES } from '../../functions/aws/bucket-layout.ts';
import { finish } from '../../shared/pipeline/finish.ts';
import { readStudy } from '../../shared/pipeline/frozen-study.ts';
import { libraryFolder } from '../../shared/pipeline/layout.ts';
import { type ModelRow, ranked, revisionOf } from '../../shared/search/model-row.ts';
import { localContext } from '../local/context.ts';
import { claimOutput } from '../local/output-folder.ts';
import { counted, show } from '../terminal.ts';
import { type CloudOptions, Deployment, refuse } from './deployment.ts';

const DOWNLOADS_AT_ONCE = 8;

/** Whether a local row is the cloud's, or an earlier state of it. */
function isCopyOf(local: ModelRow, cloud?: ModelRow): boolean {
  if (!cloud || JSON.stringify(local.values) !== JSON.stringify(cloud.values)) return false;
  return revisionOf(local) === revisionOf(cloud)
    ? local.fitKey === cloud.fitKey
    : revisionOf(local) < revisionOf(cloud);
}

/** A key is any text; one that would lead out of the folder was not written by us. */
const isPlainPath = (key: string): boolean =>
  key.split(/[/\\]/).every((part) => part !== '' && part !== '.' && part !== '..');

export async function pullCommand(
  run: string,
  options: CloudOptions & { output?: string; libraries: 'none' | 'best' | 'all' },
): Promise<void> {
  const deployment = await Deployment.find(options);
  const status = await deployment.startedRun(run);
  const cloud = deployment.ports(run);
  const frozen = await readStudy(cloud.blobs, status.configId);
  // Rows first: a row is done only after its files are written, so every file that they promise is there.
  const rows = await cloud.table.list();
  const output = options.output ?? run;
  using _claim = claimOutput(output, frozen.study.tableFile);
  const local = localContext(output);
  const byId = new Map(rows.map((row) => [row.id, row]));
  if (!(await local.table.list()).every((row) => isCopyOf(row, byId.get(row.id)))) {
    refuse(
      output,
      `it holds models that ${run} does not have, and pulling would mix the two`,
      'Choose another folder with --output',
    );
  }

  const wanted = { none: [], best: ranked(rows, frozen.study.search.whichChi2).slice(0, 1), all: rows }[
    options.libraries
  ];
  const folders = [...new Set(wanted.map(({ libraryKey }) => libraryFolder(libraryKey)))];
  const missingFrom = async (folder: string): Promise<string[]> => {
    const present = new Set(await local.blobs.list(folder));
    return (await cloud.blobs.list(folder)).filter((key) => !present.has(key));
  };
  const keys = [
    ...(await cloud.blobs.list('')).filter((key) => !key.startsWith(WAVES) && key !== STATUS_FILE),
    ...(await pMap(folders, missingFrom, { concurrency: DOWNLOADS_AT_ONCE })).flat(),
  ].filter(isPlainPath);
  const download = async (key: string): Promise<void> => {
    const bytes = await cloud.blobs.get(key);
    if (bytes) await local.blobs.put(key, bytes);
  };
  await pMap(keys, download, { concurrency: DOWNLOADS_AT_ONCE });
  await local.table.put(rows);
  const summary = await finish(local.blobs, frozen, rows, status.summary?.stop);
  await local.blobs.discardDrafts();
  show(options.json, { ...summary, output, state: status.state }, () => [
    `Run ${run} (${status.state}) is in ${output}: ${counted(summary.models.done, 'fitted model')} of ${summary.models.total}, and ${counted(folders.length, 'library', 'libraries')}.`,
  ]);
}

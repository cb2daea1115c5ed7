/** The first step: freezes a validated study and makes it the one that a run follows. */

import { InputError } from '../errors.ts';
import { writeEcsv } from '../formats/ecsv-writer.ts';
import { type StoredFormat, seal, unseal } from '../formats/envelope.ts';
import { writeAllModels } from '../search/all-models.ts';
import type { ModelRow } from '../search/model-row.ts';
import type { Context } from './context.ts';
import { type FrozenStudy, freeze, storeStudy } from './frozen-study.ts';
import { CURRENT_STUDY, PROJECTED_LIGHT, supersededTableKey } from './layout.ts';
import type { BlobStore, Ports } from './ports.ts';
import { readIntact } from './stored.ts';
import type { VettedStudy } from './vetting.ts';

const FORMAT: StoredFormat = { kind: 'run', version: 1 };

interface Current {
  readonly studyId: string;
  readonly seed: number;
}

export const readCurrent = (blobs: BlobStore): Promise<Current | undefined> =>
  readIntact(blobs, CURRENT_STUDY, (name, bytes) => unseal<Current>(FORMAT, name, bytes).meta);

/** Stores the study without touching the run. A drawn seed is kept for as long as the run lives. */
export async function acceptStudy(
  { blobs, table }: Ports,
  loaded: VettedStudy,
  drawSeed: () => number,
): Promise<FrozenStudy> {
  const { study, inputs } = loaded;
  const columns = study.parameters.map(({ column }) => column);
  const stored = Object.keys((await table.get(0))?.values ?? {});
  if (stored.length > 0 && stored.toSorted().join() !== columns.toSorted().join()) {
    const problem = `its parameters are ${columns.join(', ')}, but the models already in this run have ${stored.join(', ')}`;
    throw new InputError([
      { file: inputs.config.name, problem, cure: 'Start a new run, in another output folder or under another name' },
    ]);
  }
  const seed = study.orbits.seed > 0 ? study.orbits.seed : ((await readCurrent(blobs))?.seed ?? drawSeed());
  const frozen = freeze(loaded, seed, loaded.projectedLight);
  await storeStudy(blobs, frozen);
  return frozen;
}

export interface Requeued {
  /** Models whose chi² belonged to other data or settings. */
  readonly outdated: number;
  /** Where the table of their old values was kept. */
  readonly supersededTable?: string;
  readonly retried: number;
}

/** Queues again every model whose result does not hold under this study, so that no table mixes two kinds of chi². */
export async function beginRun({ blobs, table, bench }: Context, frozen: FrozenStudy): Promise<Requeued> {
  const { id: studyId, study, fitKey } = frozen;
  const rows = await table.list();
  const outdated = rows.filter((row) => row.fitKey !== fitKey);
  const finished = outdated.filter(({ outcome }) => outcome.status === 'done');
  const supersededTable = finished.length > 0 ? supersededTableKey(finished[0].fitKey) : undefined;
  if (supersededTable) {
    const copy = writeAllModels(Object.keys(rows[0].values), rows, {});
    // After an interruption only some rows are outdated, and the whole table has been kept already.
    await (outdated.length === rows.length
      ? blobs.put(supersededTable, copy)
      : blobs.putIfAbsent(supersededTable, copy));
  }
  const deservesRetry = ({ outcome, ...row }: ModelRow): boolean =>
    outcome.status === 'failed' && (outcome.isRetryable ? study.reattemptFailures : row.studyId !== studyId);
  const retried = rows.filter((row) => row.fitKey === fitKey && deservesRetry(row));
  const modified = bench.clock.now().toISOString();
  await table.put(
    [...outdated, ...retried].map((row) => {
      const libraryKey = frozen.libraryKey({ ...row.values, ml: row.libraryMl });
      return { ...row, studyId, fitKey, libraryKey, round: row.round + 1, outcome: { status: 'pending' }, modified };
    }),
  );
  await blobs.put(CURRENT_STUDY, seal<Current>(FORMAT, { studyId, seed: study.orbits.seed }));
  const values = frozen.projectedLight.flatMap((light) => [...light]);
  await blobs.put(PROJECTED_LIGHT, writeEcsv([{ name: 'proj_mass', datatype: 'float64', values }]));
  return { outdated: finished.length, supersededTable, retried: retried.length };
}

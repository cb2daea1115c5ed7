/** The state machine passes only small indices around; the work that they stand for is listed in S3. */
import pMap from 'p-map';
import { DamagedError } from '../../shared/errors.ts';
import { contentKey, type StoredFormat, seal, unseal } from '../../shared/formats/envelope.ts';
import { inBatches } from '../../shared/numerics/arrays.ts';
import type { PlannedJob } from '../../shared/pipeline/plan.ts';
import type { BlobStore } from '../../shared/pipeline/ports.ts';
import { WAVES } from './bucket-layout.ts';

const FORMAT: StoredFormat = { kind: 'wave', version: 1 };
/** So that a worker reads a few kB, however large the wave. */
const JOBS_PER_PAGE = 50;

const pageKey = (wave: string, page: number): string => `${WAVES}${wave}-${page}.bin`;

/** Returns the wave's name. */
export async function storeWave(blobs: BlobStore, jobs: readonly PlannedJob[]): Promise<string> {
  const wave = contentKey(jobs);
  await pMap(inBatches(jobs, JOBS_PER_PAGE), (page, i) => blobs.put(pageKey(wave, i), seal(FORMAT, page)), {
    concurrency: 8,
  });
  return wave;
}

export async function readJob(blobs: BlobStore, wave: string, library: number): Promise<PlannedJob> {
  const key = pageKey(wave, Math.floor(library / JOBS_PER_PAGE));
  const stored = await blobs.get(key);
  if (!stored) throw new DamagedError(`${key} is missing`);
  return unseal<PlannedJob[]>(FORMAT, key, stored).meta[library % JOBS_PER_PAGE];
}

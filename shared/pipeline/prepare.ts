/** The step `prepare`. For a large library the search for start points is first shared out, by energy. */
import { librarySpec } from '../config/galaxy.ts';
import { LANES } from '../kernel/flight.ts';
import { range } from '../numerics/arrays.ts';
import { surveyEnergies } from '../orbits/groundwork.ts';
import { type ChunkRange, decodeBands, encodeBands } from '../orbits/library-format.ts';
import type { FoundBand } from '../orbits/tube-boundaries.ts';
import type { Context } from './context.ts';
import { type Estimate, estimate } from './estimate.ts';
import { bandsKey, libraryFolder, planKey } from './layout.ts';
import { type ChunkSize, Library } from './library.ts';
import type { LibraryRef } from './plan.ts';
import { readIntact } from './stored.ts';

/** Each share makes the force table again, so shorter ones would waste much. */
const LEAST_SHARE_SECONDS = 0.7;

/** Energies are searched side by side, one in each lane. */
export function shareCount({ prepareSeconds, energies }: Estimate, workers: number): number {
  const count = Math.floor(Math.min(workers, prepareSeconds / LEAST_SHARE_SECONDS, Math.ceil(energies / LANES)));
  return count < 2 ? 0 : count;
}

/** The energies for `findBands`, if up to `workers` would get the library prepared sooner than one. */
export async function bandShares(
  { blobs, bench }: Context,
  library: LibraryRef,
  workers: number,
): Promise<ChunkRange[]> {
  if (workers < 2) return [];
  const { study, libraryKey } = await bench.study(blobs, library.studyId);
  const size = estimate(study);
  const [count, { energies }] = [shareCount(size, workers), size];
  if (count === 0) return [];
  const key = libraryKey(library.values);
  if ((await blobs.list(libraryFolder(key))).includes(planKey(key))) return [];
  const edge = (i: number): number => Math.floor((i * energies) / count);
  return range(count).map((i) => ({ first: edge(i), end: edge(i + 1) }));
}

export async function findBands({ blobs, bench }: Context, library: LibraryRef, share: ChunkRange): Promise<void> {
  const { study, libraryKey } = await bench.study(blobs, library.studyId);
  const key = bandsKey(libraryKey(library.values), share);
  if (await readIntact(blobs, key, decodeBands)) return;
  const { galaxy, settings } = librarySpec(study, library.values);
  await blobs.put(key, encodeBands(surveyEnergies(bench.kernel, galaxy, settings, share)));
}

/** Returns the chunks that are still to be integrated. It does itself whatever the `shares` have not. */
export async function prepare(
  context: Context,
  library: LibraryRef,
  size: ChunkSize,
  shares: readonly ChunkRange[] = [],
): Promise<ChunkRange[]> {
  const { blobs, bench } = context;
  const key = (await bench.study(blobs, library.studyId)).libraryKey(library.values);
  const surveyed: FoundBand[] = [];
  for (const bands of await Promise.all(shares.map((share) => readIntact(blobs, bandsKey(key, share), decodeBands)))) {
    if (!bands) break;
    surveyed.push(...bands);
  }
  return (await Library.open(context, library, size, surveyed)).missingChunks();
}

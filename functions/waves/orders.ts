/** The state machine passes only small indices around; the work that they stand for is listed in S3. */

import pMap from 'p-map';
import type { Usage } from '../../shared/cost/prices.ts';
import { DamagedError, type Fault } from '../../shared/errors.ts';
import { type StoredFormat, seal, unseal } from '../../shared/formats/envelope.ts';
import { fromStoredNames, toStoredNames } from '../../shared/formats/stored-names.ts';
import { inBatches, range } from '../../shared/numerics/arrays.ts';
import type { Redo } from '../../shared/pipeline/intake.ts';
import type { LibraryJob, PlannedJob } from '../../shared/pipeline/next-wave.ts';
import type { Review } from '../../shared/pipeline/review.ts';
import type { Stop } from '../../shared/search/search.ts';
import type { BlobStore } from '../../shared/store/ports.ts';
import type { Spending } from '../../shared/store/spending.ts';
import { WAVES } from '../aws/bucket-layout.ts';
import type { Span } from './messages.ts';

/** The most tasks that a library may set off, all paid for in advance. */
export interface Grant {
  readonly shares: number;
  readonly chunks: number;
  readonly solves: readonly Span[];
  /** The requests and storage that each call may use. */
  readonly allowances: Readonly<Record<'prepare' | 'integrate' | 'solve', Usage>>;
}

export interface LibraryOrder {
  /** Empty for a run of one galaxy. */
  readonly galaxy: string;
  readonly job: PlannedJob;
  readonly grant: Grant;
}

export interface AbandonedJob {
  readonly job: LibraryJob;
  readonly reason: string;
}

export interface ReviewOrder {
  readonly galaxy: string;
  readonly allowance: Usage;
  /** The id of the galaxy's study, or before its first review the id of what was submitted. */
  readonly configId: string;
  readonly begin?: { readonly redo?: Redo };
  /** Models that have failed too often. */
  readonly abandoned: readonly AbandonedJob[];
  readonly stop?: Stop;
  /** What the galaxy had cost before this wave. */
  readonly cost: Spending;
  readonly libraries: Span;
  readonly mostJobs: number;
  /** False if drawing may be what has made its reviews crash. */
  readonly draws: boolean;
}

export interface Orders {
  readonly libraries: readonly LibraryOrder[];
  readonly reviews: readonly ReviewOrder[];
}

/** Faults, if a survey's galaxy could not be read. */
export type Verdict = { readonly review: Review } | { readonly faults: readonly Fault[] };

const FORMAT: StoredFormat = { kind: 'wave', version: 1 };
const STORED_NAMES = { abandoned: 'doomed' };
/** Orders are stored in pages, so that a worker reads little however large the wave is. */
const ORDERS_PER_PAGE = 50;

const pageKey = (wave: string, kind: keyof Orders, page: number): string => `${WAVES}${wave}-${kind}-${page}.bin`;
const verdictKey = (wave: string): string => `${WAVES}${wave}-verdict.bin`;

async function read<T>(blobs: BlobStore, key: string): Promise<T> {
  const stored = await blobs.get(key);
  if (!stored) throw new DamagedError(`${key} is missing`);
  return unseal<T>(FORMAT, key, stored).meta;
}

const readPage = async <Order>(blobs: BlobStore, key: string): Promise<Order[]> =>
  (await read<object[]>(blobs, key)).map((order) => fromStoredNames<Order>(order, STORED_NAMES));

export async function storeOrders(blobs: BlobStore, wave: string, orders: Orders): Promise<void> {
  const pages = (['libraries', 'reviews'] as const).flatMap((kind) =>
    inBatches(
      orders[kind].map((order) => toStoredNames(order, STORED_NAMES)),
      ORDERS_PER_PAGE,
    ).map((page, i) => ({ key: pageKey(wave, kind, i), page })),
  );
  await pMap(pages, ({ key, page }) => blobs.put(key, seal(FORMAT, page)), { concurrency: 8 });
}

export const readOrder = async <Kind extends keyof Orders>(
  blobs: BlobStore,
  wave: string,
  kind: Kind,
  item: number,
): Promise<Orders[Kind][number]> =>
  (await readPage<Orders[Kind][number]>(blobs, pageKey(wave, kind, Math.floor(item / ORDERS_PER_PAGE))))[
    item % ORDERS_PER_PAGE
  ];

export async function readOrders(
  blobs: BlobStore,
  wave: string,
  counts: Record<keyof Orders, number>,
): Promise<Orders> {
  const all = async <T>(kind: keyof Orders): Promise<T[]> => {
    const pages = range(Math.ceil(counts[kind] / ORDERS_PER_PAGE));
    return (await pMap(pages, (page) => readPage<T>(blobs, pageKey(wave, kind, page)), { concurrency: 8 })).flat();
  };
  return { libraries: await all<LibraryOrder>('libraries'), reviews: await all<ReviewOrder>('reviews') };
}

/** In the galaxy's own folder. */
export const storeVerdict = (blobs: BlobStore, wave: string, verdict: Verdict): Promise<void> =>
  blobs.put(verdictKey(wave), seal(FORMAT, verdict));

export const readVerdict = (blobs: BlobStore, wave: string): Promise<Verdict> => read(blobs, verdictKey(wave));

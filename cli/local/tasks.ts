/** The messages between the main thread and its workers. */
import type { Fault } from '../../shared/errors.ts';
import type { ChunkRange } from '../../shared/orbits/library-format.ts';
import type { ChunkSize } from '../../shared/pipeline/library.ts';
import type { LibraryJob, LibraryRef } from '../../shared/pipeline/plan.ts';

export type Step =
  | {
      readonly step: 'prepare';
      readonly library: LibraryRef;
      readonly size: ChunkSize;
      readonly shares: readonly ChunkRange[];
    }
  | { readonly step: 'bands'; readonly library: LibraryRef; readonly share: ChunkRange }
  | { readonly step: 'integrate'; readonly library: LibraryRef; readonly chunk: ChunkRange }
  | { readonly step: 'solve'; readonly job: LibraryJob };

export type Task = Step & { readonly output: string };

export type Reply =
  /** `missing` holds the chunks that a `prepare` leaves to do. */
  | { readonly status: 'done'; readonly missing: readonly ChunkRange[] }
  /** The task's models fail, and the run goes on. */
  | { readonly status: 'failed'; readonly reason: string; readonly isRetryable: boolean }
  /** Nothing else would succeed either, as with a full disk. */
  | { readonly status: 'fatal'; readonly reason: string; readonly faults?: readonly Fault[] };

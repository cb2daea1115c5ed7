import { Kernel } from '../kernel/kernel.ts';
import type { Bundle } from '../orbits/bundles.ts';
import type { ExternalModules } from './external-chi2.ts';
import { type FrozenStudy, readStudy } from './frozen-study.ts';
import type { BlobStore, Ports } from './ports.ts';

export interface Clock {
  now(): Date;
  /** Monotonic; only for sizing chunks, which has no effect on results. */
  seconds(): number;
}

export const MOST_KEPT_BYTES = 1e8;

interface KeptChunks {
  readonly libraryKey: string;
  readonly chunks: Map<string, Bundle[]>;
  bytes: number;
}

/** What a process keeps from one step to the next, whichever run they belong to. */
export class Workbench {
  readonly clock: Clock;
  readonly modules: ExternalModules;
  private instance: Kernel | undefined;
  private latest: FrozenStudy | undefined;
  private kept: KeptChunks | undefined;

  private readonly kernelBytes: number | undefined;

  constructor(clock: Clock, modules: ExternalModules, kernelBytes?: number) {
    this.kernelBytes = kernelBytes;
    this.modules = modules;
    this.clock = clock;
  }

  get kernel(): Kernel {
    this.instance ??= new Kernel(this.kernelBytes);
    return this.instance;
  }

  /** Of one library: asking for another lets them go. */
  keptChunks(libraryKey: string): KeptChunks {
    if (this.kept?.libraryKey !== libraryKey) this.kept = { libraryKey, chunks: new Map(), bytes: 0 };
    return this.kept;
  }

  async study(blobs: BlobStore, id: string): Promise<FrozenStudy> {
    if (this.latest?.id !== id) this.latest = await readStudy(blobs, id);
    return this.latest;
  }
}

/** What a step is given besides its message. */
export interface Context extends Ports {
  readonly bench: Workbench;
}

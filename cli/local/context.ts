import { type Context, Workbench } from '../../shared/pipeline/context.ts';
import type { ExternalModule } from '../../shared/pipeline/external-chi2.ts';
import { shareAddressSpace } from './address-space.ts';
import { FileBlobStore } from './file-blobs.ts';
import { FileModelTable } from './file-table.ts';

export type Modules = ReadonlyMap<string, ExternalModule>;
export type LocalContext = Context & { readonly blobs: FileBlobStore };

export const localBench = (
  modules: Modules = new Map(),
  kernelBytes = shareAddressSpace(1, 2e8).kernelBytes,
): Workbench =>
  new Workbench(
    { now: () => new Date(), seconds: () => performance.now() / 1000 },
    (name) => modules.get(name),
    kernelBytes,
  );

export const localContext = (output: string, bench = localBench()): LocalContext => ({
  blobs: new FileBlobStore(output),
  table: new FileModelTable(output),
  bench,
});

import { type Context, Workbench } from '../../shared/pipeline/context.ts';
import type { ExternalModule } from '../../shared/pipeline/external-chi2.ts';
import { FileBlobStore } from './file-blobs.ts';
import { FileModelTable } from './file-table.ts';

export function localContext(
  output: string,
  modules: ReadonlyMap<string, ExternalModule> = new Map(),
): Context & { blobs: FileBlobStore } {
  const bench = new Workbench({ now: () => new Date(), seconds: () => performance.now() / 1000 }, (name) =>
    modules.get(name),
  );
  return { blobs: new FileBlobStore(output), table: new FileModelTable(output), bench };
}

import { type Context, Workbench } from '../../shared/pipeline/context.ts';
import { FileBlobStore } from './file-blobs.ts';
import { FileModelTable } from './file-table.ts';

export function localContext(output: string): Context & { blobs: FileBlobStore } {
  const bench = new Workbench({ now: () => new Date(), seconds: () => performance.now() / 1000 });
  return { blobs: new FileBlobStore(output), table: new FileModelTable(output), bench };
}

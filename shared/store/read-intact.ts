import { DamagedError } from '../errors.ts';
import type { BlobStore } from './ports.ts';

/** Reads an object that can be made again: a damaged one is as good as none. */
export async function readIntact<T>(
  blobs: BlobStore,
  key: string,
  decode: (name: string, bytes: Uint8Array) => T,
): Promise<T | undefined> {
  const bytes = await blobs.get(key);
  try {
    return bytes && decode(key, bytes);
  } catch (error) {
    if (error instanceof DamagedError) return undefined;
    throw error;
  }
}

import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError, messageOf } from '../shared/errors.ts';

export const codeOf = (error: unknown): string | undefined =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;

/** The result of a file operation, or undefined if the file does not exist. */
export async function ifPresent<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

export const isSystemError = (error: unknown): error is Error => error instanceof Error && 'syscall' in error;

/** The output folder cannot be used, as when its disk is full. No model is to blame, so the run stops. */
export class StorageError extends Error {
  constructor(reason: string) {
    super(`cannot write the output folder (${reason}). Make room or mend it, then run the same command to resume`);
  }
}

export const asStorageError = (error: unknown): unknown =>
  isSystemError(error) ? new StorageError(error.message) : error;

/** Writes a file that the user has asked for, making its folder. */
export async function writeResult(path: string, bytes: Uint8Array): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, bytes);
  } catch (error) {
    throw new InputError([
      {
        file: path,
        problem: `it cannot be written (${messageOf(error)})`,
        cure: 'Choose another folder, or make room',
      },
    ]);
  }
}

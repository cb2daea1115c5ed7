/**
 * Batch queues often limit a process's address space (`ulimit -v`). Node reserves 10 GB of it for each WebAssembly memory,
 * unless it is started with a flag that checks each access instead.
 */
import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { constants } from 'node:os';

const FLAG = '--disable-wasm-trap-handler';
/** Set for the restarted process, which must not outlive the one that the user or the queue can see. */
const RESTARTED = 'ORBITFAN_RESTARTED';

/** Infinite if there is no limit, or no way to tell, as outside Linux. */
export function addressSpaceBytes(): number {
  try {
    return Number(
      readFileSync('/proc/self/limits', 'utf8').match(/^Max address space\s+(\d+)/m)?.[1] ?? Number.POSITIVE_INFINITY,
    );
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

const hasFlag = (): boolean => [...process.execArgv, process.env.NODE_OPTIONS].join(' ').includes(FLAG);

export function needsRestart(): boolean {
  if (process.env[RESTARTED] && process.channel) {
    process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
    process.channel.unref();
  }
  return Number.isFinite(addressSpaceBytes()) && !hasFlag() && process.allowedNodeEnvironmentFlags.has(FLAG);
}

/** Runs the same command with the flag, and resolves to its exit status. */
export function restartWithBoundsChecks(): Promise<number> {
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    // The C library would otherwise reserve 64 MB for each thread.
    env: { MALLOC_ARENA_MAX: '2', ...process.env, [RESTARTED]: '1' },
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  return new Promise((resolve, reject) => {
    child
      .on('error', reject)
      .on('exit', (status, signal) => resolve(signal ? 128 + constants.signals[signal] : (status ?? 1)));
  });
}

/** A program that calls the API cannot be restarted, so it is told how to start Node instead. */
export function requireAddressSpace(): void {
  const bytes = addressSpaceBytes();
  if (bytes >= 2 * GUARDED_MEMORY_BYTES || hasFlag()) return;
  throw new Error(
    `the address space is limited to ${(bytes / 2 ** 30).toFixed(1)} GB (ulimit -v), which is too little for WebAssembly as Node sets it up. Start Node 20.15 or later with NODE_OPTIONS=${FLAG}`,
  );
}

const GUARDED_MEMORY_BYTES = 7 * 2 ** 30;
/** Node itself, the figures' renderer and the HDF5 reader. */
const MAIN_THREAD_BYTES = 1.3e9;
/** A worker thread's code, heap and stack. */
const THREAD_BYTES = 2.5e8;

/** How many workers fit under the limit, if each needs so much, and the most that the kernel of each may then reserve. */
export function shareAddressSpace(wanted: number, workerBytes: number): { workers: number; kernelBytes: number } {
  const free = addressSpaceBytes() - MAIN_THREAD_BYTES;
  const each = hasFlag() ? workerBytes : 10 * 2 ** 30;
  const workers = Math.max(1, Math.min(wanted, Math.floor(free / (THREAD_BYTES + 2 * each))));
  return { workers, kernelBytes: Math.max(workerBytes, free / workers / 2) };
}

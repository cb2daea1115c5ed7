/** Makes sure that a folder is ours to write: not another program's results, and not in use. */
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { onDispose } from '../../shared/dispose.ts';
import { InputError, messageOf } from '../../shared/errors.ts';
import { codeOf } from './file-errors.ts';

function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return true;
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

const heldHere = new Set<string>();

/** Who holds a lock, unless that process has died. */
function holderOf(path: string): string | undefined {
  const [pid, host] = readFileSync(path, 'utf8').trim().split(' ');
  // A lock is empty for an instant after it is made, or for good if its maker was killed just then.
  if (!host) return Date.now() - statSync(path).mtimeMs < 1000 ? 'a process that is just starting' : undefined;
  // In a container every run may get the same process id.
  const isRunning = Number(pid) === process.pid ? heldHere.has(path) : isAlive(Number(pid));
  return host !== hostname() || isRunning ? `process ${pid} on ${host}` : undefined;
}

function acquire(output: string, path: string): void {
  while (true) {
    try {
      writeFileSync(path, `${process.pid} ${hostname()}\n`, { flag: 'wx' });
      return;
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    }
    const holder = holderOf(path);
    const cure = `Wait for it, or choose another --output; if it is no longer running, delete ${path}`;
    if (holder) throw new InputError([{ file: output, problem: `this folder is being written by ${holder}`, cure }]);
    rmSync(path, { force: true });
  }
}

/** Holds the folder until the result is disposed of. */
export function claimOutput(output: string, tableFile: string): Disposable {
  const state = join(output, 'state');
  const foreign = existsSync(state) ? undefined : [tableFile, 'models'].find((name) => existsSync(join(output, name)));
  if (foreign) {
    const problem = `it holds a ${foreign} that orbitfan did not write, and would overwrite`;
    throw new InputError([{ file: output, problem, cure: 'Choose another folder with --output' }]);
  }
  const path = resolve(state, 'lock');
  try {
    mkdirSync(state, { recursive: true });
    acquire(output, path);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError([
      {
        file: output,
        problem: `this folder cannot be written (${messageOf(error)})`,
        cure: 'Choose another with --output',
      },
    ]);
  }
  heldHere.add(path);
  return onDispose(() => {
    heldHere.delete(path);
    rmSync(path, { force: true });
  });
}

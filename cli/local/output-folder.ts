/** Makes sure that a folder is ours to write: not another program's results, and not in use. */

import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { onDispose } from '../../shared/dispose.ts';
import { InputError, messageOf } from '../../shared/errors.ts';
import { CURRENT_STUDY, SURVEY_STATE, SURVEY_TABLE } from '../../shared/pipeline/layout.ts';
import { codeOf, StorageError } from './file-errors.ts';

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
function holderOf(path: string, content: string): string | undefined {
  const [pid, host] = content.trim().split(' ');
  if (!host) return undefined;
  // In a container every run may get the same process id.
  const isRunning = Number(pid) === process.pid ? heldHere.has(path) : isAlive(Number(pid));
  return host !== hostname() || isRunning ? `process ${pid} on ${host}` : undefined;
}

const contentOf = (path: string): string => (existsSync(path) ? readFileSync(path, 'utf8') : '');

/** Long enough for a rival to finish writing or replacing the lock. */
const letRivalsFinish = (): unknown => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);

function acquire(output: string, path: string): void {
  const mine = `${process.pid} ${hostname()}\n`;
  try {
    writeFileSync(path, mine, { flag: 'wx' });
    return;
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
  if (contentOf(path) === '') letRivalsFinish();
  let holder = holderOf(path, contentOf(path));
  if (!holder) {
    // Of several that take over a dead process's lock at once, the last to write has it.
    writeFileSync(path, mine);
    letRivalsFinish();
    if (contentOf(path) === mine) return;
    holder = 'another process';
  }
  const cure = `Wait for it, or choose another --output; if it is no longer running, delete ${path}`;
  throw new InputError([{ file: output, problem: `this folder is being written by ${holder}`, cure }]);
}

function claim(output: string, tableFile: string): Disposable {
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
    if (codeOf(error) === 'ENOSPC' || codeOf(error) === 'EDQUOT') throw new StorageError(messageOf(error));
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

export const holdsSurvey = (output: string): boolean => existsSync(join(output, SURVEY_STATE));

function refuseMixing(output: string, held: string): never {
  throw new InputError([{ file: output, problem: `it holds ${held}`, cure: 'Choose another folder with --output' }]);
}

/** Holds the folder until the result is disposed of. */
export const claimOutput = (output: string, tableFile: string): Disposable =>
  holdsSurvey(output) ? refuseMixing(output, 'a survey') : claim(output, tableFile);

export const claimSurveyOutput = (output: string): Disposable =>
  existsSync(join(output, CURRENT_STUDY)) ? refuseMixing(output, 'a run of one galaxy') : claim(output, SURVEY_TABLE);

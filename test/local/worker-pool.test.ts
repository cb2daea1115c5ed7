import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { WorkerPool } from '../../local/worker-pool.ts';
import { scratch } from '../support/helpers.ts';

/** Dies without a reply on a task's first so many attempts. */
const WORKER = `
import { appendFileSync, statSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';
parentPort.on('message', ({ deaths, output }) => {
  const tally = output + '/' + deaths;
  appendFileSync(tally, '.');
  if (statSync(tally).size <= deaths) process.exit(1);
  parentPort.postMessage({ status: 'done' });
});`;

test('a worker that dies is named and replaced, and a task that always kills it fails alone', async () => {
  const output = scratch();
  writeFileSync(join(output, 'worker.mjs'), WORKER);
  const notes = [];
  const script = pathToFileURL(join(output, 'worker.mjs'));
  const pool = new WorkerPool({ script, workers: 2, solvingWorkers: 1, onCrash: (note) => notes.push(note) });
  const replies = await Promise.all([0, 1, 99].map((deaths) => pool.run({ step: 'integrate', deaths, output })));
  await pool.close();
  expect(replies).toEqual([
    { status: 'done' },
    { status: 'done' },
    { status: 'failed', reason: 'a worker died during integrate (no reply)', isRetryable: true },
  ]);
  expect(notes).toHaveLength(3);
});

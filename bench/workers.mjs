// Wall time on two workers against one, and of --help. Usage: npm run bench:workers
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { COMMAND, editedCase, ladder, measure, median, NODE } from './measure.mjs';

const WORK = {
  'one library (survey)': ['survey'],
  '24 libraries (triaxial)': [
    'triaxial',
    ({ system_components, parameter_space_settings }) => {
      system_components.bh.parameters.m.par_generator_settings = ladder(24, 8, 0.02);
      parameter_space_settings.generator_settings.SpecificModels_mode = 'cartesian';
    },
  ],
};

for (const [title, [name, edit]] of Object.entries(WORK)) {
  const [one, two] = ['1', '2'].map((workers) => {
    const folder = mkdtempSync(join(tmpdir(), 'orbitfan-workers-'));
    const { config } = editedCase(name, folder, edit);
    const { wallSeconds, cpuSeconds } = measure([
      'run',
      config,
      '--workers',
      workers,
      '--no-figures',
      '--output',
      join(folder, 'out'),
    ]);
    if (name === 'survey' && workers === '1')
      console.log(`report of survey: ${measure(['report', join(folder, 'out')]).wallSeconds.toFixed(1)} s`);
    rmSync(folder, { recursive: true });
    console.log(`  ${workers}: ${cpuSeconds.toFixed(1)} CPU s`);
    return wallSeconds;
  });
  console.log(`${title}: ${one.toFixed(1)} s and ${two.toFixed(1)} s, ${(one / two).toFixed(2)} times the throughput`);
}
// What the machine's own second core is worth.
const folder = mkdtempSync(join(tmpdir(), 'orbitfan-workers-'));
const { config } = editedCase('wide', folder);
async function together(count) {
  const started = performance.now();
  const run = (i) =>
    promisify(execFile)(NODE, [
      COMMAND,
      'run',
      config,
      '--workers',
      '1',
      '--no-figures',
      '--output',
      join(folder, `${count}-${i}`),
    ]);
  await Promise.all(Array.from({ length: count }, (_, i) => run(i)));
  return performance.now() - started;
}
console.log(
  `two separate processes: ${((2 * (await together(1))) / (await together(2))).toFixed(2)} times the throughput`,
);
rmSync(folder, { recursive: true });
const help = median(Array.from({ length: 11 }, () => measure(['--help']).wallSeconds));
console.log(`--help: ${(1000 * help).toFixed(0)} ms`);

// Wall time on two workers against one, and of --help. Usage: npm run bench:workers
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { editedCase, ladder, measure, median } from './measure.mjs';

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
    const { wallSeconds } = measure(['run', config, '--workers', workers, '--no-figures']);
    rmSync(folder, { recursive: true });
    return wallSeconds;
  });
  console.log(`${title}: ${one.toFixed(1)} s and ${two.toFixed(1)} s, ${(one / two).toFixed(2)} times the throughput`);
}
const help = median(Array.from({ length: 11 }, () => measure(['--help']).wallSeconds));
console.log(`--help: ${(1000 * help).toFixed(0)} ms`);

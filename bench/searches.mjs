// Surrogate against LegacyGridSearch, on two galaxies and five seeds. docs/validation.md gives the method.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { analyse, run } from '../dist/index.js';
import { readEcsv } from '../shared/formats/ecsv-reader.ts';
import { workFolder } from './measure.mjs';
import { CASES, searchCase } from './search-cases.mjs';

const root = workFolder();

/** How things stood after each iteration. */
async function history(name, generator, seed) {
  const { config, output } = await searchCase(root, name, generator, seed);
  await run(config, { output });
  const path = join(output, 'all_models.ecsv');
  const { names, rows } = readEcsv({ name: path, bytes: readFileSync(path) });
  const models = rows.map(({ cells }) => Object.fromEntries(names.map((column, i) => [column, cells[i]])));
  const stages = [...new Set(models.map((model) => Number(model.which_iter)))].map((iteration) => {
    const soFar = models.filter((model) => Number(model.which_iter) <= iteration);
    return {
      iteration,
      libraries: new Set(soFar.map(({ directory }) => directory.split('/')[0])).size,
      chi2: Math.min(...soFar.map(({ kinchi2 }) => Number(kinchi2) || Number.POSITIVE_INFINITY)),
    };
  });
  return { output, stages };
}

const text = (stage) => (stage ? `${stage.chi2.toFixed(0)} / ${stage.libraries} / ${stage.iteration}` : 'never');

const rows = [];
for (const name of Object.keys(CASES)) {
  let noise;
  for (const seed of [1, 2, 3, 4, 5]) {
    const grid = await history(name, 'LegacyGridSearch', seed);
    const { stages } = await history(name, 'Surrogate', seed);
    noise ??= (await analyse(grid.output, 'noise', { repeats: 8 }))[0].meta.shift_sd;
    const goal = grid.stages.at(-1);
    const reached = stages.find(({ chi2 }) => chi2 <= goal.chi2 + 2 * noise);
    rows.push({
      name,
      seed,
      noise: +noise.toFixed(1),
      'grid, at its end': text(goal),
      'surrogate, on reaching it': text(reached),
      'surrogate, at its end': text(stages.at(-1)),
      passes: reached !== undefined && 3 * reached.libraries <= goal.libraries && reached.iteration <= goal.iteration,
    });
  }
}
console.log('kinchi2 / libraries / iteration');
console.table(rows);
if (rows.some(({ passes }) => !passes)) process.exitCode = 1;

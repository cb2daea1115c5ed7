/** Surveys of very small galaxies, for tests and benchmarks. */
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse, stringify } from 'yaml';

const EXAMPLE = fileURLToPath(new URL('../../examples/galaxy', import.meta.url));
export const DATA_FILES = ['mge.ecsv', 'kinematics.ecsv', 'aperture.dat', 'bins.dat'];

/** A fixed grid: so many libraries, each with two `ml`. */
export function smallGrid(libraries, seed) {
  const config = parse(readFileSync(join(EXAMPLE, 'config.yaml'), 'utf8'));
  Object.assign(config.orblib_settings, {
    nE: 3,
    nI2: 4,
    nI3: 2,
    orbital_periods: 10,
    sampling: 1000,
    random_seed: seed,
  });
  config.parameter_space_settings = {
    generator_type: 'SpecificModels',
    generator_settings: { SpecificModels_mode: 'cartesian' },
  };
  config.system_components.halo.parameters.f.par_generator_settings = {
    specific_values: Array.from({ length: libraries }, (_, i) => 30 + 0.1 * (i - (libraries >> 1))),
  };
  config.system_parameters.ml.par_generator_settings = { specific_values: [3.5, 4] };
  config.io_settings.figures = false;
  return config;
}

/** For each way in which a galaxy can be broken: its row, and what its fault must say. */
export const BROKEN = {
  'no-data': ['20,0.55,missing.ecsv', /missing\.ecsv/],
  'bad-number': ['far,0.55,', /catalogue\.csv:\d+: .*distMPc/],
  'bad-shape': ['20,0.99,', /catalogue\.csv:\d+: /],
  'bad-table': ['20,0.55,garbled.ecsv', /garbled\.ecsv:\d+: /],
  'short-row': ['20', /catalogue\.csv:\d+: .*2 .*4/],
};

/** Writes all the files of a survey, and returns their names with survey.yaml last. No two galaxies share a library. */
export function writeSurvey(folder, { galaxies, template, broken = [], budget = {} }) {
  mkdirSync(folder, { recursive: true });
  for (const name of DATA_FILES) cpSync(join(EXAMPLE, name), join(folder, name));
  const rows = Array.from({ length: galaxies }, (_, i) => `G${i},${20 + 0.01 * i},,`);
  for (const [i, name] of broken.entries())
    rows.splice(Math.floor((i * galaxies) / broken.length), 0, `${name},${BROKEN[name][0]}`);
  const files = {
    'garbled.ecsv': readFileSync(join(EXAMPLE, 'kinematics.ecsv'), 'utf8').replace(/\n3 \S+/, '\n3 fast'),
    'template.yaml': stringify(template),
    'catalogue.csv': ['name,distMPc,q.value,datafile', ...rows, ''].join('\n'),
    'survey.yaml': stringify({ template: 'template.yaml', catalogue: 'catalogue.csv', budget_settings: budget }),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return [...DATA_FILES, ...Object.keys(files)];
}

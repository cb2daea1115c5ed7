// The two galaxies on which searches are compared, each with five free parameters.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse, stringify } from 'yaml';
import { mock } from '../dist/index.js';
import { referenceFolder } from './measure.mjs';

const LIBRARY = { nE: 11, nI2: 7, nI3: 5 };

async function madeUp(root) {
  const data = join(root, 'mock-data');
  if (!existsSync(data)) await mock(data, { family: 'orbits', bins: 60 });
  return { data, config: parse(readFileSync(join(data, 'config.yaml'), 'utf8')) };
}

/** DYNAMITE's tutorial, with the black hole and the shape set free. */
function ngc6278() {
  const config = parse(readFileSync(join(referenceFolder(), 'configs/NGC6278_config.yaml'), 'utf8'));
  const free = (value, lo, hi, logarithmic = false) => ({ value, logarithmic, par_generator_settings: { lo, hi } });
  const { bh, dh, stars } = config.system_components;
  bh.parameters.m = free(8, 6, 10, true);
  dh.parameters.f = free(1, 0, 3, true);
  Object.assign(stars.parameters, { q: free(0.4, 0.1, 0.54), p: free(0.95, 0.8, 0.999) });
  config.system_parameters.ml = free(5, 3, 9);
  return { data: join(referenceFolder(), 'galaxies/NGC6278'), config };
}

export const CASES = { mock: madeUp, NGC6278: ngc6278 };

/** The grid steps by an eighth of each range, and halves that twice. Both searches end by their own rule. */
export async function searchCase(root, name, generator, seed) {
  const { data, config } = await CASES[name](root);
  const owners = Object.values(config.system_components).map(({ parameters }) => parameters);
  for (const { par_generator_settings: range } of [...owners, config.system_parameters].flatMap(Object.values))
    if (range) Object.assign(range, { step: (range.hi - range.lo) / 8, minstep: (range.hi - range.lo) / 32 });
  Object.assign(config.orblib_settings, LIBRARY, { random_seed: seed });
  config.parameter_space_settings = { generator_type: generator, stopping_criteria: { n_max_mods: 5000 } };
  config.io_settings = { input_directory: data, figures: false };
  config.multiprocessing_settings = undefined;
  const folder = join(root, `${name}-${generator}-${seed}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'config.yaml'), stringify(config));
  return { config: join(folder, 'config.yaml'), output: join(folder, 'output') };
}

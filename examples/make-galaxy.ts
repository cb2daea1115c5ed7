/** Writes the data files of examples/galaxy. Usage: npm run example:make [-- FOLDER] */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { observe } from './observe.ts';

const TRUE_ML = 4;
const MGE = [
  { peakLsunPerPc2: 12000, sigmaArcsec: 1, flattening: 0.8, twistDeg: 0 },
  { peakLsunPerPc2: 2500, sigmaArcsec: 3.5, flattening: 0.7, twistDeg: 0 },
  { peakLsunPerPc2: 500, sigmaArcsec: 12, flattening: 0.6, twistDeg: 0 },
];

const here = fileURLToPath(new URL('galaxy', import.meta.url));
const config = { name: 'grid.yaml', bytes: readFileSync(join(here, 'grid.yaml')) };
for (const [name, bytes] of Object.entries(await observe(config, MGE, TRUE_ML, 2026)))
  writeFileSync(join(process.argv[2] ?? here, name), bytes);

// Decomposing simulated galaxies, as whole processes with their files and figures; and a fit with each kind of NFW halo.
// Usage: npm run bench:particles
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { asCsv, discGalaxy } from '../test/support/particles.ts';
import { editedCase, measure, referenceFolder } from './measure.mjs';

const folder = mkdtempSync(join(tmpdir(), 'orbitfan-particles-'));
const file = join(folder, 'galaxy.csv');

function time(title, source, method) {
  const { wallSeconds, peakMB } = measure(['particles', source, '--method', method, '--output', join(folder, 'out')]);
  console.log(`${title}, ${method}: ${wallSeconds.toFixed(1)} s, ${peakMB.toFixed(0)} MB`);
}

for (const count of [1e5, 1e6]) {
  const { potential, ...rest } = discGalaxy(count);
  writeFileSync(file, asCsv({ ...rest, potential }));
  for (const method of count < 1e6
    ? ['GaussianMixture']
    : ['JThreshold', 'JHistogram', 'JEHistogram', 'KMeans', 'GaussianMixture'])
    time(`${count} stars`, file, method);
  writeFileSync(file, asCsv(rest));
  time(`${count} stars without a potential`, file, 'GaussianMixture');
}
time('the reference galaxy', join(referenceFolder(), 'particles', 'particles.csv.gz'), 'AutoGaussianMixture');

/** The same scale radius and central density, with the cut a hundred times further out. */
function truncated({ stellarMassMsun }, f, c) {
  const mass = (x) => Math.log1p(x) - x / (1 + x);
  const r200Kpc = Math.cbrt((4.302e-6 * f * stellarMassMsun) / (100 * 0.07 ** 2));
  return { M: (f * stellarMassMsun * mass(100 * c)) / mass(c), rs: r200Kpc / c, c: 100 * c, p: 1, q: 1 };
}

let galaxy;
for (const type of ['NFW', 'TriaxialNFW']) {
  const fits = [1, 2, 3, 4].map((seed) => {
    const output = join(folder, `${type}-${seed}`);
    const { config } = editedCase('triaxial', folder, ({ system_components, system_parameters, orblib_settings }) => {
      const values = type === 'NFW' ? { c: 8, f: 30 } : truncated(galaxy, 30, 8);
      system_components.dh = {
        type,
        parameters: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
      };
      system_parameters.ml = { value: 5 };
      Object.assign(orblib_settings, { random_seed: seed, logrmax: Number(orblib_settings.logrmax) + 2e-4 * seed });
    });
    const { best } = JSON.parse(measure(['run', config, '--output', output, '--no-figures', '--json']).stdout);
    return { output, kinchi2: best.kinchi2 };
  });
  const [{ columns }] = await (await import('../dist/index.js')).analyse(fits[0].output, 'parameters', {
    write: false,
  });
  galaxy = { stellarMassMsun: columns.best[columns.parameter.indexOf('stellar_mass')] };
  console.log(`${type}: kinchi2 ${fits.map(({ kinchi2 }) => kinchi2.toFixed(0)).join(', ')}`);
}
rmSync(folder, { recursive: true });

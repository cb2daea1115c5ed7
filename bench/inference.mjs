// Measures the galaxies of known truth at effort standard, and compares the intervals with the truth.
// Usage: npm run bench:inference -- FOLDER [CASE[:DRAWS[:SEED]] ...], as in oblate:1-6 or oblate:1:2. It resumes in FOLDER,
// and always ends with the tables of all the runs that it finds there.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { analyse, run } from '../dist/index.js';
import { groupBy, mean, median, range } from '../shared/numerics/arrays.ts';
import { truthOf } from '../test/support/mocks.ts';
import { CASES, configOf, writeRun } from './inference-cases.mjs';

const [root, ...wanted] = [resolve(process.argv[2] ?? 'inference-bench'), ...process.argv.slice(3)];
const workers = process.env.WORKERS ? Number(process.env.WORKERS) : undefined;

const isResolved = (radiusArcsec) => radiusArcsec >= 1 && radiusArcsec <= 10;

for (const text of wanted.length > 0 ? wanted : [...Object.keys(CASES), 'oblate:1:2', 'triaxial:1:2']) {
  const [name, draws = '1-6', seed = '1'] = text.split(':');
  const [first, last = first] = draws.split('-').map(Number);
  for (const draw of CASES[name] ? range(last + 1).slice(first) : []) {
    const label = `${name}-${draw}-${seed}`;
    if (existsSync(join(root, label, 'result.json'))) continue;
    const summary = await run(writeRun(root, label, configOf(name, draw, Number(seed))), {
      workers,
      chunkSize: 10_000 / (workers ?? 100),
    });
    const [{ columns }] = await analyse(summary.output, 'intervals', { rmaxArcs: 15 });
    const intervals = Object.fromEntries(
      columns.parameter.map((parameter, i) => [
        parameter,
        Object.fromEntries(Object.entries(columns).map(([key, values]) => [key, values[i]])),
      ]),
    );
    const [anisotropy] = name === 'spherical' ? await analyse(summary.output, 'orbit-intervals', { repeats: 2 }) : [];
    const beta = anisotropy && [...anisotropy.columns.mean].filter((_, i) => isResolved(anisotropy.columns.r[i]));
    writeFileSync(
      join(root, label, 'result.json'),
      JSON.stringify({ name, draw, seed: Number(seed), summary, intervals, beta }),
    );
    console.error(`${label}: ${summary.stop.reason}`);
  }
}

function truthsOf(name) {
  const truth = truthOf(CASES[name].mock);
  return {
    ml: truth.ml,
    'm-bh': truth.black_hole_Msun,
    enclosed_mass_radius: truth.enclosed_mass_Msun_in_spheres.find(({ r_arcsec }) => r_arcsec === 15).total,
    ...(CASES[name].isHaloFree && { 'f-halo': truth.halo.f }),
    ...(truth.T
      ? { 'T-stars': truth.T, 'Tmaj-stars': truth.Tmaj, 'Tmin-stars': truth.Tmin }
      : truth.inclination_deg && { 'inclination-stars': truth.inclination_deg }),
  };
}

const results = readdirSync(root)
  .map((label) => join(root, label, 'result.json'))
  .filter(existsSync)
  .map((file) => JSON.parse(readFileSync(file, 'utf8')));
const rowsOf = ({ name, intervals }) =>
  Object.entries(truthsOf(name)).map(([quantity, truth]) => {
    const { median: middle, low68, high68, low95, high95 } = intervals[quantity];
    // Masses are compared in per cent, and shapes as they are.
    const unit = quantity.endsWith('-stars') ? 1 : truth / 100;
    return {
      name,
      quantity,
      error: (middle - truth) / unit,
      halfWidth: (high68 - low68) / 2 / unit,
      in68: low68 <= truth && truth <= high68,
      in95: low95 <= truth && truth <= high95,
    };
  });
const rounded = (value) => Number(value.toPrecision(2));
const described = (rows) => ({
  intervals: rows.length,
  'mean error': rounded(mean(rows.map(({ error }) => error))),
  '68% half-width': rounded(median(rows.map(({ halfWidth }) => halfWidth))),
  'in 68%': rows.filter(({ in68 }) => in68).length,
  'in 95%': rows.filter(({ in95 }) => in95).length,
});
const tableOf = (groups) => console.table(Object.fromEntries([...groups].map(([key, rows]) => [key, described(rows)])));

const draws = results.filter(({ seed, draw }) => seed === 1 && draw > 0);
const rows = draws.flatMap(rowsOf);
tableOf(groupBy(rows, ({ name, quantity }) => `${name} ${quantity}`));
tableOf(
  groupBy(
    rows.filter(({ quantity }) => ['ml', 'm-bh'].includes(quantity)),
    ({ quantity }) => `all ${quantity}`,
  ),
);
const { intervals: count, 'in 68%': in68, 'in 95%': in95 } = described(rows);
console.log(`Pooled: ${in68} of ${count} intervals of 68% hold the truth, and ${in95} of those of 95%.`);
console.table(
  Object.fromEntries(
    [...groupBy(draws, ({ name }) => name)].map(([name, own]) => {
      const each = (read) => own.map(({ summary }) => read(summary.measurement, summary)).join(' ');
      return [
        name,
        {
          converged: each((m) => Number(m.isConverged)),
          noise: each((m) => m.libraryNoise.toFixed(1)),
          regularisation: each((m) => m.regularisation),
          'P(handedness 1)': each((m) => m.handednessProbability?.toFixed(2) ?? '-'),
          'CPU min': each((_, { cost }) => Math.round(60 * cost.cpuHours)),
        },
      ];
    }),
  ),
);
for (const other of results.filter(({ seed }) => seed !== 1)) {
  const first = draws.find(({ name, draw }) => name === other.name && draw === other.draw);
  const shifts = first
    ? rowsOf(first).map((row, i) => `${row.quantity} ${rounded((rowsOf(other)[i].error - row.error) / row.halfWidth)}`)
    : [];
  console.log(`Seed ${other.seed} moves the medians of ${other.name}, in 68% half-widths: ${shifts.join(', ')}`);
}
for (const { name, draw, beta } of draws.filter(({ beta }) => beta)) {
  const errors = beta.map((value) => rounded(value - truthOf(name).anisotropy.beta[0]));
  console.log(`The anisotropy of ${name} ${draw} is off, in the shells from 1 to 10 arcsec, by ${errors.join(', ')}`);
}

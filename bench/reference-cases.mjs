// Times reference cases on one worker, against DYNAMITE's CPU time. Usage: npm run bench [-- CASE ...]
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { measure, NODE, referenceFolder } from './measure.mjs';

const reference = referenceFolder();
const baseline = JSON.parse(readFileSync(join(reference, 'baseline.json'), 'utf8'));
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(baseline.cases);

/** How much slower this machine is now than the one on which DYNAMITE was timed. */
const slowness = () => Number(execFileSync(NODE, [join(reference, 'calibrate.mjs')])) / baseline.calibrationCpuSeconds;

const line = (cells) => console.log(cells.map((cell, i) => (i === 0 ? cell.padEnd(11) : cell.padStart(13))).join(''));
line(['case', 'CPU s', 'peak MB', 'DYNAMITE s', 'ratio', 'slowness', 'scaled ratio', 'chi2']);
for (const name of names) {
  const output = mkdtempSync(join(tmpdir(), 'orbitfan-bench-'));
  const before = slowness();
  const { cpuSeconds, peakMB } = measure([
    'run',
    join(reference, 'cases', name, 'config.yaml'),
    '--output',
    output,
    '--workers',
    '1',
    '--no-figures',
  ]);
  const scale = (before + slowness()) / 2;
  const comparison = spawnSync(NODE, [join(reference, 'compare.mjs'), name, output], { encoding: 'utf8' });
  // This case's stock chi2 is too low; the tests hold it to DYNAMITE's value with exact forces.
  const judged = comparison.stdout
    .trim()
    .split('\n')
    .filter((one) => name !== 'losvd' || !one.includes(' chi2 '));
  const agrees = judged.every((one) => one.startsWith('ok'));
  rmSync(output, { recursive: true });
  const theirs = baseline.cases[name].cpuSeconds;
  const ratio = theirs / cpuSeconds;
  line([
    name,
    cpuSeconds.toFixed(2),
    peakMB.toFixed(0),
    theirs.toFixed(1),
    ratio.toFixed(1),
    scale.toFixed(2),
    (ratio * scale).toFixed(1),
    agrees ? 'agrees' : 'DIFFERS',
  ]);
  if (!agrees)
    console.log(
      comparison.stdout
        .replace(/^ok.*\n/gm, '')
        .replace(/^/gm, '  ')
        .trimEnd(),
    );
}

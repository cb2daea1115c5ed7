import { spawn } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';
import { parse, stringify } from 'yaml';
import { loadLocalStudy } from '../../cli/local/input-files.ts';
import { physicalValues, specificPoints } from '../../shared/config/parameters.ts';
import { InputError } from '../../shared/errors.ts';
import { readEcsv } from '../../shared/formats/ecsv-reader.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const EXAMPLE = join(ROOT, 'examples', 'galaxy');

const folders = [];
afterAll(() => {
  for (const folder of folders) rmSync(folder, { recursive: true, force: true });
});

export function scratch() {
  folders.push(mkdtempSync(join(tmpdir(), 'orbitfan-')));
  return folders.at(-1);
}

export const textFile = (text, name = 'file') => ({ name, bytes: Buffer.from(text) });

export function faultsOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error.faults;
    throw error;
  }
  return [];
}

export function expectClose(actual, expected, relative, absolute = 0) {
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(
    relative * Math.abs(expected) + absolute,
  );
}

export const median = (values) => [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];

/** A copy of the example with a library so small that a run takes a moment. `edit` changes its configuration. */
export function tinyGalaxy(edit = (_config) => {}) {
  const folder = scratch();
  for (const name of ['mge.ecsv', 'kinematics.ecsv', 'aperture.dat', 'bins.dat'])
    cpSync(join(EXAMPLE, name), join(folder, name));
  const config = parse(readFileSync(join(EXAMPLE, 'config.yaml'), 'utf8'));
  Object.assign(config.orblib_settings, { nE: 4, nI2: 4, nI3: 2, orbital_periods: 20, sampling: 2001 });
  config.parameter_space_settings.stopping_criteria.n_max_mods = 3;
  const galaxy = {
    folder,
    config: join(folder, 'config.yaml'),
    output: join(folder, 'output'),
    configure(change) {
      change(config);
      writeFileSync(galaxy.config, stringify(config, { aliasDuplicateObjects: false }));
    },
    rewrite(name, change) {
      writeFileSync(join(folder, name), change(readFileSync(join(folder, name), 'utf8')));
    },
  };
  galaxy.configure(edit);
  return galaxy;
}

/** A configuration's study, with the values of its first model. */
export async function firstModel(config, input = undefined) {
  const { study } = await loadLocalStudy(config, input);
  return { study, values: physicalValues(study.parameters, specificPoints(study.parameters, 'list')[0]) };
}

export function readTable(path) {
  const { names, rows } = readEcsv({ name: path, bytes: readFileSync(path) });
  return rows.map(({ cells }) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}

/** The rows of all_models.ecsv as text, without the one column that may differ between equal runs. */
export const modelsIn = (output) => readTable(join(output, 'all_models.ecsv')).map(({ time_modified, ...row }) => row);

/** The user's own Node, rather than the one that npm scripts get. */
export const NODE = process.env.npm_node_execpath ?? process.execPath;

export function startProcess(command, args, options = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (data) => {
      output[stream] += data;
    });
  }
  const finished = new Promise((resolve) =>
    child.on('close', (status, signal) => resolve({ status, signal, ...output })),
  );
  return { child, output, finished };
}

export const startOrbitfan = (args, options = {}) =>
  startProcess(NODE, [join(ROOT, 'dist', 'orbitfan.js'), ...args], options);
export const orbitfan = (...args) => startOrbitfan(args).finished;

import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const hasReference = Boolean(process.env.ORBITFAN_REFERENCE);
// The references' scripts print nothing when they are reached through a symbolic link.
const FOLDER = hasReference ? realpathSync(process.env.ORBITFAN_REFERENCE) : '';
export const referencePath = (...parts) => join(FOLDER, ...parts);
export const provides = (...parts) => hasReference && existsSync(referencePath(...parts));
export const referenceJson = (...parts) => JSON.parse(readFileSync(referencePath(...parts), 'utf8'));

export function referenceFloats(...parts) {
  const bytes = readFileSync(referencePath(...parts));
  return new Float32Array(new Uint8Array(parts.at(-1).endsWith('.gz') ? gunzipSync(bytes) : bytes).buffer);
}

export function referenceCsv(...parts) {
  const [names, ...rows] = readFileSync(referencePath(...parts), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) =>
    Object.fromEntries(names.map((name, i) => [name, Number.isNaN(Number(row[i])) ? row[i] : Number(row[i])])),
  );
}

/** Writes a first configuration for the data in a folder. */
import { readdir } from 'node:fs/promises';
import { basename, join, relative, resolve } from 'node:path';
import { writeResult } from '../local/file-errors.ts';
import { readNamed } from '../local/input-files.ts';
import { writeNewFiles } from '../local/new-files.ts';
import { jsonSchema } from '../shared/config/json-schema.ts';
import { findInputs } from '../shared/conversion/find-inputs.ts';
import { SCHEMA_FILE, starterConfig } from '../shared/conversion/starter-config.ts';
import { refuse, type SourceFile } from '../shared/formats/text.ts';

export interface InitOptions {
  readonly distance: number;
  readonly name?: string;
  readonly mge?: string;
  readonly kinematics?: string;
  readonly force?: boolean;
}

export const schemaText = (): string => JSON.stringify(jsonSchema(), null, 2);

/** Returns the path of the configuration. */
export async function init(folder: string, flags: InitOptions): Promise<string> {
  const names = await readdir(folder).catch(() =>
    refuse([{ file: folder, problem: 'there is no such folder', cure: 'Name the folder of the data files' }]),
  );
  const files = new Map<string, SourceFile>();
  for (const name of (names ?? []).filter((file) => /^[^.].*\.(e?csv|dat|txt)$/i.test(file)).sort())
    files.set(name, await readNamed(join(folder, name), 'a data file'));
  // A bare name in the folder, or else a path from here.
  const mge = flags.mge && (files.has(flags.mge) ? flags.mge : relative(folder, flags.mge));
  if (mge) files.set(mge, await readNamed(join(folder, mge), 'an MGE'));
  const found = findInputs(
    folder,
    [...files].map(([name, { bytes }]) => ({ name, bytes })),
    { mge, kinematics: flags.kinematics?.split(',').map((path) => basename(path)) },
  );
  const galaxy = { name: flags.name ?? basename(resolve(folder)), distanceMpc: flags.distance };
  const text = starterConfig(found, (name) => files.get(name) ?? { name, bytes: new Uint8Array() }, galaxy);
  const [config] = await writeNewFiles(folder, new Map([['config.yaml', new TextEncoder().encode(text)]]), flags.force);
  await writeResult(join(folder, SCHEMA_FILE), new TextEncoder().encode(schemaText()));
  return config;
}

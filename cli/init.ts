/** The commands `init` and `schema`. */
import { readdir } from 'node:fs/promises';
import { basename, join, relative, resolve } from 'node:path';
import { jsonSchema } from '../shared/config/json-schema.ts';
import { findInputs } from '../shared/conversion/find-inputs.ts';
import { SCHEMA_FILE, starterConfig } from '../shared/conversion/starter-config.ts';
import { refuse, type SourceFile } from '../shared/formats/text.ts';
import { checkCommand } from './check.ts';
import { writeResult } from './local/file-errors.ts';
import { readNamed } from './local/input-files.ts';
import { writeNewFiles } from './local/new-files.ts';
import { printable } from './terminal.ts';

interface InitFlags {
  readonly distance: number;
  readonly name?: string;
  readonly mge?: string;
  readonly kinematics?: string;
  readonly force?: boolean;
  readonly json?: boolean;
}

const schemaText = (): string => JSON.stringify(jsonSchema(), null, 2);

export const schemaCommand = (): void => console.log(schemaText());

export async function initCommand(folder: string, flags: InitFlags): Promise<void> {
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
  console.error(printable(`Wrote ${config}. Read it through; "orbitfan run" then fits it.`));
  await checkCommand(config, { json: flags.json });
}

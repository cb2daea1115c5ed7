import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { orbitfan } from './helpers.ts';

/** Those that a command's --help lists. */
export const flagsOf = async (...command) =>
  [...(await orbitfan(...command, '--help')).stdout.matchAll(/^ {2}(--[\w-]+)/gm)].map(([, flag]) => flag);

/** A hash of each file under a folder; for those that hold times, their number of lines or just their name. */
export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => statSync(join(folder, name)).isFile())
    .sort()
    .map((name) => {
      const bytes = readFileSync(join(folder, name));
      if (/spending\.bin|report\.html/.test(name)) return name;
      if (/all_models|models\.jsonl/.test(name)) return `${name} ${bytes.toString().split('\n').length}`;
      return `${name} ${createHash('md5').update(bytes).digest('hex')}`;
    });

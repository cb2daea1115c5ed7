/** Finds a configuration's files on this machine. */
import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import { type DataSource, type LoadedStudy, loadStudy } from '../../shared/config/load.ts';
import { InputError, messageOf } from '../../shared/errors.ts';
import { MOST_FILE_BYTES } from '../../shared/formats/text.ts';
import { ifPresent } from './file-errors.ts';

/** A relative directory is looked for beside the configuration, then in the working directory. */
export function resolveDirectory(configPath: string, directory: string): string {
  if (isAbsolute(directory)) return directory;
  const beside = join(dirname(configPath), directory);
  return existsSync(beside) || !existsSync(directory) ? beside : directory;
}

async function readInput(path: string, cure: string): ReturnType<DataSource> {
  try {
    const found = await ifPresent(stat(path));
    if (!found) return { problem: `${path} does not exist`, cure };
    if (found.isDirectory()) return { problem: `${path} is a directory`, cure: 'Name a file' };
    if (found.size > MOST_FILE_BYTES)
      return { problem: `${path} is larger than ${MOST_FILE_BYTES / 1e6} MB`, cure: 'Check that it is the right file' };
    return { name: path, bytes: await readFile(path) };
  } catch (error) {
    return { problem: `${path} cannot be read (${messageOf(error)})`, cure: 'Check its permissions' };
  }
}

export async function loadLocalStudy(configPath: string, input?: string): Promise<LoadedStudy> {
  const config = await readInput(configPath, 'Give the path of a configuration file');
  if ('problem' in config)
    throw new InputError([{ file: configPath, ...config, problem: config.problem.replace(configPath, 'it') }]);
  return loadStudy(config, (name, inputDirectory) => {
    const path = isAbsolute(name) ? name : join(input ?? resolveDirectory(configPath, inputDirectory), name);
    return readInput(path, 'Correct the name, or point input_directory or --input at the folder that holds it');
  });
}

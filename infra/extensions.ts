import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { bundleModule, MODULE_SUFFIX } from '../local/external-modules.ts';

/** Bundles every module in a folder into one JSON file for the functions, and returns its path. */
export async function bundleExtensions(folder: string, outputFolder: string): Promise<string> {
  const files = readdirSync(folder)
    .filter((file) => MODULE_SUFFIX.test(file))
    .sort();
  const modules = await Promise.all(
    files.map(async (file) => [file.replace(MODULE_SUFFIX, ''), await bundleModule(resolve(folder, file))]),
  );
  mkdirSync(outputFolder, { recursive: true });
  const path = resolve(join(outputFolder, 'extensions.json'));
  writeFileSync(path, JSON.stringify(modules));
  return path;
}

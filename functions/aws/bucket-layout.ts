/** Where things are in the bucket. Users rely on this, so it only ever grows. */
import { contentKey } from '../../shared/formats/envelope.ts';
import { LIBRARIES } from '../../shared/pipeline/layout.ts';

export const SUBMISSIONS = 'submissions/';
export const RUNS = 'runs/';
export const CONFIG_FILE = 'config.yaml';
export const STATUS_FILE = 'status.json';
/** Under a run. Only the running state machine reads these. */
export const WAVES = 'state/waves/';

/** Metadata that `orbitfan cloud submit` puts on a configuration: where its files are, and how to find the verdict. */
export const UPLOAD_METADATA = 'orbitfan-upload';
export const TOKEN_METADATA = 'orbitfan-token';

export const REDO_METADATA = 'orbitfan-redo';
/** The fingerprints of the submitter's own copies of the `Chi2Ext` modules, joined by commas. */
export const MODULES_METADATA = 'orbitfan-modules';

export const RUN_NAME_RULE =
  'A name has 1 to 100 characters, with no slash or control character, and does not begin with a dot';
export const isRunName = (name: string): boolean => /^[^./\\\p{Cc}][^/\\\p{Cc}]{0,99}$/u.test(name);

export const runFolder = (run: string): string => `${RUNS}${run}/`;
export const configKey = (run: string): string => `${SUBMISSIONS}${run}/${CONFIG_FILE}`;

/** Flat and free of the user's own characters, because the configuration may name a file by any path. */
export const uploadKey = (run: string, upload: string, fileName: string): string =>
  `${SUBMISSIONS}${run}/uploads/${upload}/${contentKey(fileName)}`;

/** A run's objects lie in its folder, except the libraries, which all runs share. */
export const objectKey = (run: string, key: string): string => (key.startsWith(LIBRARIES) ? key : runFolder(run) + key);

/** The run that an object's key submits, if it is a configuration. */
export function submittedRun(key: string): string | undefined {
  const run = key.split('/')[1] ?? '';
  return isRunName(run) && key === configKey(run) ? run : undefined;
}

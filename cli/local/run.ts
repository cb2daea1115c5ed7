/** The local host: a short loop that drives the pipeline's steps over worker threads. */

import { randomInt } from 'node:crypto';
import { availableParallelism, totalmem } from 'node:os';
import { describeFault } from '../../shared/errors.ts';
import { bundleCount } from '../../shared/orbits/library-spec.ts';
import { estimate } from '../../shared/pipeline/estimate.ts';
import type { ExternalModule } from '../../shared/pipeline/external-chi2.ts';
import { finish, type RunSummary } from '../../shared/pipeline/finish.ts';
import { acceptStudy, beginRun, type Redo } from '../../shared/pipeline/intake.ts';
import { plan } from '../../shared/pipeline/plan.ts';
import { type Preview, preview } from '../../shared/pipeline/preview.ts';
import { type VettedStudy, vet } from '../../shared/pipeline/vetting.ts';
import { localContext } from './context.ts';
import { localModules } from './external-modules.ts';
import { isSystemError, StorageError } from './file-errors.ts';
import { loadLocalStudy, resolveDirectory } from './input-files.ts';
import { claimOutput } from './output-folder.ts';
import { type Progress, runWave } from './run-wave.ts';
import { WorkerPool } from './worker-pool.ts';

export interface CheckOptions {
  /** The folder of the data files, in place of `input_directory`. */
  readonly input?: string;
}

export interface RunOptions extends CheckOptions {
  /** In place of `output_directory`. */
  readonly output?: string;
  /** In place of `ncpus` and `ncpus_weights`. */
  readonly workers?: number;
  /** Orbit bundles in a chunk of a new library. Results do not depend on it. */
  readonly chunkSize?: number;
  /** `weights` solves every model in the table again; `all` integrates their libraries again too. */
  readonly redo?: Redo;
  /** Stops the run at once; it then rejects with the signal's reason, and can be resumed. */
  readonly signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onWarning?(message: string): void;
}

export interface RunResult extends RunSummary {
  readonly output: string;
  readonly tableFile: string;
}

/** Short enough for a lively progress bar and an even finish, long enough that lanes rarely idle. */
const CHUNK_SECONDS = 1;

const usableMemoryBytes = (): number =>
  0.9 * Math.min(totalmem(), process.constrainedMemory?.() || Number.POSITIVE_INFINITY);

async function loadAndVet(config: string, input?: string) {
  const loaded = await loadLocalStudy(config, input);
  const modules = await localModules(loaded, config);
  return { modules, loaded: await vet(loaded, { bytes: usableMemoryBytes() }, (name) => modules.get(name)) };
}

/** Validates a configuration and its data, and says what running it would take. It writes nothing. */
export async function check(config: string, { input }: CheckOptions = {}): Promise<Preview> {
  return preview((await loadAndVet(config, input)).loaded);
}

function untilAborted(work: Promise<void>, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
  });
}

async function drive(
  loaded: VettedStudy,
  modules: ReadonlyMap<string, ExternalModule>,
  output: string,
  options: RunOptions,
): Promise<RunResult> {
  const { signal, onProgress = () => {}, onWarning = () => {} } = options;
  const { study } = loaded;
  const context = localContext(output, modules);
  const frozen = await acceptStudy(context, loaded, () => randomInt(1, 2147483647));
  const { outdated, supersededTable } = await beginRun(context, frozen, options.redo);
  if (outdated > 0) {
    onWarning(
      `the data, the settings or orbitfan's method have changed, so ${outdated} finished models are fitted again; their old table is kept as ${supersededTable}`,
    );
  }

  const cost = estimate(study);
  const wanted = options.workers ?? Math.min(study.workers ?? Number.POSITIVE_INFINITY, availableParallelism());
  const fitting = Math.max(1, Math.floor(usableMemoryBytes() / cost.memoryBytes));
  const solvingWorkers = Math.min(options.workers ?? study.solvingWorkers ?? wanted, fitting);
  const pool = new WorkerPool({
    script: new URL('./worker.js', import.meta.url),
    output,
    modules,
    workers: wanted,
    solvingWorkers,
    onCrash: onWarning,
  });
  const chunkSize = options.chunkSize ? { bundles: options.chunkSize } : { seconds: CHUNK_SECONDS };
  const tools = { context, pool, cost, bundles: bundleCount(study.orbits), chunkSize, onProgress };
  try {
    while (true) {
      const { rows, next } = await plan(context, frozen.id);
      if ('rule' in next)
        return { ...(await finish(context.blobs, frozen, rows, next)), output, tableFile: study.tableFile };
      await finish(context.blobs, frozen, rows);
      await untilAborted(runWave(next, tools), signal);
    }
  } catch (error) {
    await pool.close();
    // The rows that did finish are safe in the journal, so failing to show them as well is no further loss.
    await finish(context.blobs, frozen, await context.table.list()).catch(() => {});
    throw error;
  } finally {
    await pool.close();
    await context.blobs.discardDrafts();
  }
}

/** Fits a configuration on this machine, resuming or extending whatever its output folder holds. */
export async function run(config: string, options: RunOptions = {}): Promise<RunResult> {
  for (const [name, count] of Object.entries({ workers: options.workers, chunkSize: options.chunkSize })) {
    if (count !== undefined && !(Number.isInteger(count) && count > 0))
      throw new RangeError(`${name} must be a whole number above 0`);
  }
  const { loaded, modules } = await loadAndVet(config, options.input);
  const { study } = loaded;
  for (const warning of loaded.warnings) options.onWarning?.(describeFault(warning));
  const output = options.output ?? resolveDirectory(config, study.outputDirectory);
  using _claim = claimOutput(output, study.tableFile);
  try {
    return await drive(loaded, modules, output, options);
  } catch (error) {
    throw isSystemError(error) ? new StorageError(error.message) : error;
  }
}

/** Makes every check of a galaxy on this machine, for a run here or on AWS. */
import { totalmem } from 'node:os';
import type { LoadedStudy } from '../../shared/config/load.ts';
import type { Survey } from '../../shared/config/survey.ts';
import { type Fault, InputError } from '../../shared/errors.ts';
import { type VettedStudy, vet, type WorkerLimits } from '../../shared/pipeline/vetting.ts';
import type { Modules } from './context.ts';
import { localModules } from './external-modules.ts';
import { loadLocalGalaxy, templatePath } from './input-files.ts';

export const usableMemoryBytes = (): number =>
  0.9 * Math.min(totalmem(), process.constrainedMemory?.() || Number.POSITIVE_INFINITY);

export interface Vetted {
  readonly vetted: VettedStudy;
  readonly modules: Modules;
}

/** `stack` is for AWS, which has limits and modules of its own. */
export async function vetLocally(loaded: LoadedStudy, configPath: string, stack?: WorkerLimits): Promise<Vetted> {
  const modules = await localModules(loaded, configPath, { mayBeAbsent: stack !== undefined });
  return { modules, vetted: await vet(loaded, stack ?? { bytes: usableMemoryBytes() }, (name) => modules.get(name)) };
}

/** Bad input is a result here, since it stops no other galaxy. */
export async function orFaults<T>(work: () => Promise<T>): Promise<T | { faults: readonly Fault[] }> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof InputError) return { faults: error.faults };
    throw error;
  }
}

export const vetGalaxy = async (survey: Survey, galaxy: string, input?: string): Promise<Vetted> =>
  vetLocally(await loadLocalGalaxy(survey, galaxy, input), templatePath(survey));

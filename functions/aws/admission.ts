/** Checks one galaxy's configuration and data against the stack, and freezes them. */
import { randomInt } from 'node:crypto';
import { type DataSource, type LoadedStudy, loadStudy } from '../../shared/config/load.ts';
import type { ConfigSource } from '../../shared/config/parse.ts';
import { quote } from '../../shared/formats/text.ts';
import { workerLimits } from '../../shared/pipeline/cloud-settings.ts';
import { PORTING_ADVICE } from '../../shared/pipeline/external-chi2.ts';
import type { FrozenStudy } from '../../shared/pipeline/frozen-study.ts';
import { acceptStudy } from '../../shared/pipeline/intake.ts';
import { type VettedStudy, vet } from '../../shared/pipeline/vetting.ts';
import { bundledModules, bundledNames } from './extensions.ts';
import { contextOf, settings } from './runtime.ts';

function checkModules({ study, findings }: LoadedStudy, submitted = ''): void {
  study.externalTerms.forEach(({ name, module }, i) => {
    const at = ['system_components', name, 'ext_module'];
    const [deployed, theirs] = [bundledModules(module), submitted.split(',')[i]];
    const cure = 'Put it in the folder extensions/ and deploy the stack again';
    if (!deployed)
      findings.error(
        at,
        `the stack has no module ${quote(module)}, only: ${bundledNames.join(', ')}`,
        `${cure}. ${PORTING_ADVICE}`,
      );
    else if (theirs && theirs !== deployed.fingerprint)
      findings.error(at, `the stack's ${quote(module)} differs from yours`, cure);
  });
}

/** `modules` are the fingerprints of the submitter's own copies. */
export async function vetSubmitted(config: ConfigSource, files: DataSource, modules?: string): Promise<VettedStudy> {
  const loaded = await loadStudy(config, files);
  checkModules(loaded, modules);
  return vet(loaded, workerLimits(settings), bundledModules);
}

export const admit = (run: string, vetted: VettedStudy): Promise<FrozenStudy> =>
  acceptStudy(contextOf(run), vetted, () => randomInt(1, 2147483647));

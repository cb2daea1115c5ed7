import type { Budget } from '../config/study.ts';
import type { Survey } from '../config/survey.ts';
import type { Fault } from '../errors.ts';
import type { CloudSettings } from './cloud-settings.ts';
import { type Outlook, outlook, type Workloads, workloadsOf } from './preview.ts';
import type { VettedStudy } from './vetting.ts';

/** What a survey would do in an empty output folder, without the galaxies that have faults. */
export interface SurveyPreview extends Outlook {
  readonly name: string;
  readonly galaxies: readonly {
    readonly name: string;
    readonly faults: readonly Fault[];
    readonly warnings: readonly Fault[];
  }[];
  readonly budget: Budget;
  /** About the survey's own files. */
  readonly warnings: readonly Fault[];
}

export async function surveyPreview(
  survey: Survey,
  settings: CloudSettings,
  vetGalaxy: (galaxy: string) => Promise<{ vetted: VettedStudy } | { faults: readonly Fault[] }>,
): Promise<SurveyPreview> {
  const galaxies: SurveyPreview['galaxies'][number][] = [];
  const workloads: Workloads[] = [];
  for (const name of survey.galaxies) {
    const found = await vetGalaxy(name);
    if ('vetted' in found) workloads.push(workloadsOf(found.vetted.study));
    galaxies.push(
      'vetted' in found ? { name, faults: [], warnings: found.vetted.warnings } : { name, ...found, warnings: [] },
    );
  }
  return {
    name: survey.name,
    galaxies,
    budget: survey.budget,
    warnings: survey.findings.warnings,
    ...outlook(workloads, settings),
  };
}

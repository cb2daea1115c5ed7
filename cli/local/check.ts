/** Validates a configuration or a survey, and says what running it would take. It writes nothing. */
import { readFile } from 'node:fs/promises';
import * as z from 'zod';
import { InputError, messageOf } from '../../shared/errors.ts';
import { type CloudSettings, cloudSettings } from '../../shared/pipeline/cloud-settings.ts';
import { type Preview, preview } from '../../shared/pipeline/preview.ts';
import { type SurveyPreview, surveyPreview } from '../../shared/pipeline/survey-preview.ts';
import { loadLocalStudy, loadLocalSurvey } from './input-files.ts';
import type { InputOptions } from './run-options.ts';
import { orFaults, vetGalaxy, vetLocally } from './vetted-input.ts';

export interface CheckOptions extends InputOptions {
  /** A JSON file with the settings of a stack, such as its cdk.json, for the cost on AWS. */
  readonly stackSettings?: string;
}

async function readStackSettings(file?: string): Promise<CloudSettings> {
  try {
    const given = file === undefined ? {} : JSON.parse((await readFile(file, 'utf8')).trim());
    return cloudSettings.parse(given.context ?? given);
  } catch (error) {
    const problem = error instanceof z.ZodError ? z.prettifyError(error).replace(/\s+/g, ' ') : messageOf(error);
    throw new InputError([{ file: file ?? '', problem, cure: 'Give a JSON file with the settings of docs/cloud.md' }]);
  }
}

export async function check(config: string, { input, stackSettings }: CheckOptions = {}): Promise<Preview> {
  const settings = await readStackSettings(stackSettings);
  return preview((await vetLocally(await loadLocalStudy(config, input), config)).vetted, settings);
}

/** Only a fault of the survey's own three files is thrown; a galaxy's are in the result. */
export async function checkSurvey(
  surveyFile: string,
  { input, stackSettings }: CheckOptions = {},
): Promise<SurveyPreview> {
  const settings = await readStackSettings(stackSettings);
  const survey = await loadLocalSurvey(surveyFile);
  return surveyPreview(survey, settings, (galaxy) => orFaults(() => vetGalaxy(survey, galaxy, input)));
}

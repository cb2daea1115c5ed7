import { type CheckOptions, check, checkSurvey } from './local/check.ts';
import { isSurveyFile } from './local/input-files.ts';
import { outlookRows, reportGalaxies } from './outlook-text.ts';
import { aligned, counted, duration, figure, show, warn } from './terminal.ts';

type Options = CheckOptions & { json?: boolean };

async function checkSurveyCommand(file: string, options: Options): Promise<void> {
  const preview = await checkSurvey(file, options);
  const bad = preview.galaxies.filter(({ faults }) => faults.length > 0).length;
  reportGalaxies(preview, 'error');
  show(options.json, preview, () => [
    `${preview.name}: ${counted(preview.galaxies.length - bad, 'valid galaxy', 'valid galaxies')}${bad > 0 ? `, and ${bad} that a run would leave out` : ''}.`,
    ...aligned(outlookRows(preview, preview.budget)),
  ]);
  if (bad > 0) process.exitCode = 2;
}

export async function checkCommand(config: string, options: Options): Promise<void> {
  if (await isSurveyFile(config)) return checkSurveyCommand(config, options);
  const preview = await check(config, options);
  const { freeParameters } = preview;
  warn(preview.warnings);
  show(options.json, preview, () => [
    `${preview.name}: the configuration and its data are valid.`,
    ...aligned([
      ...preview.dataSets.map((set) => [
        `data "${set.name}"`,
        `${set.type}, ${counted(set.spatialBins, 'spatial bin')}, ${set.histogramBins} velocity bins over ${figure(set.histogramWidthKmS)} km/s`,
      ]),
      [
        'each library',
        `${counted(preview.orbits, 'orbit')}, about ${duration(preview.prepareSeconds + preview.integrateSeconds)} of CPU`,
      ],
      [
        'each model',
        `${counted(preview.columns, 'weight')}, ${counted(preview.rows, 'constraint')}, about ${duration(preview.solveSeconds)} of CPU`,
      ],
      ['each worker', `about ${Math.round(preview.memoryBytes / 1e7) * 10} MB`],
      ['search', `${preview.generator} over ${freeParameters.join(', ') || 'no free parameter'}`],
      ...outlookRows(preview, preview.budget),
    ]),
  ]);
}

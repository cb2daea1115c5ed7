import { type CheckOptions, check } from './local/run.ts';
import { aligned, counted, duration, figure, show, warn } from './terminal.ts';

export async function checkCommand(config: string, options: CheckOptions & { json?: boolean }): Promise<void> {
  const preview = await check(config, options);
  const { firstBatch, freeParameters } = preview;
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
      [
        'first batch',
        `${counted(firstBatch.models, 'model')} on ${counted(firstBatch.libraries, 'library', 'libraries')}, about ${duration(firstBatch.cpuSeconds)} of CPU`,
      ],
    ]),
  ]);
}

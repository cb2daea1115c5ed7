import { importFiles } from '../api/import.ts';
import type { ImportFlags } from '../api/import-options.ts';
import { counted, printable, show } from './terminal.ts';

export async function importCommand(format: string, paths: string[], flags: ImportFlags): Promise<void> {
  const result = await importFiles(format, paths, flags, (message) => console.error(`warning: ${printable(message)}`));
  const { files, spatialBins = 0, aperture, positionAngleDeg, positionAngleErrorDeg, systemicKmS = 0 } = result;
  const error = positionAngleErrorDeg === undefined ? '' : ` ± ${positionAngleErrorDeg}° (3σ)`;
  show(flags.json, result, () => [
    ...(aperture
      ? [
          `${counted(spatialBins, 'spatial bin')} on ${aperture.pixelsX} by ${aperture.pixelsY} pixels.`,
          `Position angle ${positionAngleDeg}°${error}; ${systemicKmS.toFixed(2)} km/s is subtracted from the velocities.`,
        ]
      : []),
    ...files,
  ]);
}

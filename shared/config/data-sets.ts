/** Reads the three files of a data set and checks them against each other. */
import type { Fault } from '../errors.ts';
import { readAperture } from '../formats/aperture.ts';
import { type BinFile, readBins } from '../formats/bins.ts';
import { type EcsvTable, readEcsv } from '../formats/ecsv-reader.ts';
import { refuse, type SourceFile } from '../formats/text.ts';
import type { Footprint } from '../galaxy/sky.ts';
import { inBinOrder, readPsf } from '../kinematics/binned-table.ts';
import { gaussHermiteHistogram, readGaussHermite } from '../kinematics/gauss-hermite-data.ts';
import { oddBinCount } from '../kinematics/velocity-grid.ts';
import type { KinematicSet } from '../weights/problem.ts';
import type { Findings, Path } from './findings.ts';
import type { Config, KinematicsConfig } from './schema.ts';

/** Reads the file that the configuration names at a path. Undefined, with the faults noted, if it cannot. */
export type FileLoader = <T>(path: Path, name: string, read: (source: SourceFile) => T) => Promise<T | undefined>;

const MOST_VELOCITY_BINS = 9999;

function checkBinsAgainstTable({ file, lineOfBin }: BinFile, table: EcsvTable): void {
  const rows = table.rows.length;
  const faults: Fault[] = [];
  for (const [bin, line] of lineOfBin) {
    const cure = `Number the bins from 1 to ${rows}, with 0 for unused pixels, or add the missing row`;
    if (bin > rows)
      faults.push({ file, line, problem: `a pixel is in bin ${bin}, but ${table.file} has ${rows} rows`, cure });
  }
  table.rows.forEach(({ line }, i) => {
    const cure = `Give it pixels, or remove the row and renumber; bins count from 1`;
    if (!lineOfBin.has(i + 1))
      faults.push({ file: table.file, line, problem: `bin ${i + 1} has no pixel in ${file}`, cure });
  });
  refuse(faults);
}

export async function loadBinnedTable(
  entry: Pick<KinematicsConfig, 'datafile' | 'aperturefile' | 'binfile'>,
  path: Path,
  load: FileLoader,
  findings: Findings,
): Promise<{ table?: EcsvTable; footprint?: Footprint }> {
  const table = await load([...path, 'datafile'], entry.datafile, (source) => inBinOrder(readEcsv(source)));
  const aperture = await load([...path, 'aperturefile'], entry.aperturefile, readAperture);
  const bins = await load([...path, 'binfile'], entry.binfile, readBins);
  const psf = table && findings.attempt(() => readPsf(table));
  if (bins && table) findings.attempt(() => checkBinsAgainstTable(bins, table));
  if (bins && aperture && bins.binOfPixel.length !== aperture.pixelsX * aperture.pixelsY) {
    findings.errors.push({
      file: bins.file,
      line: bins.countLine,
      problem: `it has ${bins.binOfPixel.length} pixels, but ${entry.aperturefile} has ${aperture.pixelsX} by ${aperture.pixelsY}`,
      cure: 'Use the aperture and bin files that were made together',
    });
  }
  if (!table || !aperture || !bins || !psf) return { table };
  return { table, footprint: { aperture, binOfPixel: bins.binOfPixel, spatialBins: table.rows.length, psf } };
}

export async function loadKinematicSet(
  { name, entry, path }: { name: string; entry: KinematicsConfig; path: Path },
  { number_GH, GH_sys_err }: Config['weight_solver_settings'],
  load: FileLoader,
  findings: Findings,
): Promise<KinematicSet | undefined> {
  const { table, footprint } = await loadBinnedTable(entry, path, load, findings);
  const data =
    table && findings.attempt(() => readGaussHermite(table, { orders: number_GH, systematicErrors: GH_sys_err ?? [] }));
  if (!data || !footprint) return undefined;
  const byDefault = gaussHermiteHistogram(data);
  const widthKmS = entry.hist_width ?? byDefault.widthKmS;
  const bins = entry.hist_bins ?? Math.max(3, oddBinCount(widthKmS, byDefault.widestBinKmS));
  if (bins > MOST_VELOCITY_BINS) {
    const cure = 'Look for a wild velocity or a tiny dispersion in the data, or set hist_width and hist_bins';
    return findings.error(path, `the default histogram of ${name} would have ${bins} bins`, cure);
  }
  return { name, footprint, data, velocities: { widthKmS, bins } };
}

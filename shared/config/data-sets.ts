/** Reads the three files of a data set and checks them against each other. */

import type { Fault } from '../errors.ts';
import { readAperture } from '../formats/aperture.ts';
import { type BinFile, readBins } from '../formats/bins.ts';
import { type EcsvTable, readEcsv } from '../formats/ecsv-reader.ts';
import { refuse, type SourceFile } from '../formats/text.ts';
import type { Footprint } from '../galaxy/sky.ts';
import type { SkyTarget } from '../kernel/sky-counter.ts';
import { inBinOrder, readPsf } from '../kinematics/binned-table.ts';
import { typeOf } from '../kinematics/data-types.ts';
import { ordersIn } from '../kinematics/gauss-hermite/data.ts';
import { type PopulationQuantity, readPopulations } from '../kinematics/population-data.ts';
import { oddBinCount } from '../kinematics/velocity-grid.ts';
import type { KinematicSet } from '../weights/problem.ts';
import type { Findings, Path } from './findings.ts';
import { chosenHistogram } from './inference-settings.ts';
import type { IsGiven } from './parse.ts';
import type { Config, KinematicsConfig, StarsConfig } from './schema.ts';
import type { Study } from './study.ts';

/** Reads the file that the configuration names at a path. Undefined, with the faults noted, if it cannot. */
export type FileLoader = <T>(path: Path, name: string, read: (source: SourceFile) => T) => Promise<T | undefined>;

const MAX_VELOCITY_BINS = 9999;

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

async function loadBinnedTable(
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

async function loadKinematicSet(
  { name, entry, path }: { name: string; entry: KinematicsConfig; path: Path },
  { weight_solver_settings: { number_GH, GH_sys_err }, inference_settings }: Config,
  takesAllOrders: boolean,
  load: FileLoader,
  findings: Findings,
): Promise<{ set: KinematicSet; quantities?: PopulationQuantity[] } | undefined> {
  const { table, footprint } = await loadBinnedTable(entry, path, load, findings);
  const moments = { orders: takesAllOrders && table ? ordersIn(table) : number_GH, systematicErrors: GH_sys_err ?? [] };
  const data = table && findings.attempt(() => typeOf(entry).read(table, moments));
  const quantities = table && entry.with_pops ? findings.attempt(() => readPopulations(table)) : undefined;
  if (!data || !footprint) return undefined;
  const byDefault = inference_settings ? chosenHistogram(data) : typeOf(data).defaultHistogram(data);
  const widthKmS = entry.hist_width ?? byDefault.widthKmS;
  const bins = entry.hist_bins ?? Math.max(3, oddBinCount(widthKmS, byDefault.widestBinKmS));
  if (bins > MAX_VELOCITY_BINS) {
    const cure = 'Look for a wild velocity or a tiny dispersion in the data, or set hist_width and hist_bins';
    return findings.error(path, `the default histogram of ${name} would have ${bins} bins`, cure);
  }
  return { set: { name, footprint, data, velocities: { widthKmS, bins } }, quantities };
}

export const setPath = (stars: string, set: string): string[] => ['system_components', stars, 'kinematics', set];

/** Populations need only the light, which is a histogram of one bin. */
const NO_VELOCITIES = { widthKmS: 1, bins: 1 };

export async function loadDataSets(
  [starsName, stars]: [string, StarsConfig],
  config: Config,
  isGiven: IsGiven,
  load: FileLoader,
  findings: Findings,
): Promise<Pick<Study, 'sets' | 'populations' | 'targets'>> {
  const takesAllOrders = config.inference_settings !== undefined && !isGiven('weight_solver_settings', 'number_GH');
  const sets: KinematicSet[] = [];
  const populations: Study['populations'][number][] = [];
  for (const [name, entry] of Object.entries(stars.kinematics)) {
    const path = setPath(starsName, name);
    if (!typeOf(entry).moments && config.parameter_space_settings.which_chi2 === 'kinmapchi2') {
      findings.error(
        ['parameter_space_settings', 'which_chi2'],
        `kinmapchi2 is not defined for the ${entry.type} data ${name}`,
        'Choose kinchi2 or chi2',
      );
    }
    const { set, quantities } =
      (await loadKinematicSet({ name, entry, path }, config, takesAllOrders, load, findings)) ?? {};
    if (quantities) populations.push({ name, quantities, target: sets.length });
    if (set) sets.push(set);
  }
  if (Object.keys(stars.kinematics).length === 0)
    findings.error(setPath(starsName, ''), 'there is no data set', 'Add one to fit');

  const targets: SkyTarget[] = sets.map(({ footprint, velocities }) => ({ footprint, velocities }));
  for (const [name, entry] of Object.entries(stars.populations)) {
    const path = ['system_components', starsName, 'populations', name];
    if (populations.some((other) => other.name === name))
      findings.error(path, `the kinematic set ${name} has populations too`, 'Rename one of them');
    const { table, footprint } = await loadBinnedTable(entry, path, load, findings);
    const quantities = table && findings.attempt(() => readPopulations(table));
    if (!quantities || !footprint) continue;
    populations.push({ name, quantities, target: targets.length });
    targets.push({ footprint, velocities: NO_VELOCITIES });
  }
  return { sets, populations, targets };
}

import type { Fault } from '../errors.ts';
import { quote, type SourceFile } from '../formats/text.ts';
import { readMge } from '../galaxy/mge.ts';
import { unitsAt } from '../galaxy/units.ts';
import { type KinematicSet, kinematicRowCount } from '../weights/problem.ts';
import { type FileLoader, loadKinematicSet } from './data-sets.ts';
import type { Findings } from './findings.ts';
import { checkFirstModels } from './first-models.ts';
import { readParameters } from './parameters.ts';
import { parseConfig } from './parse.ts';
import type { Config, StarsConfig } from './schema.ts';
import { readOrbitSettings, readSearchSettings, readWeightSettings } from './settings.ts';
import type { Stars, Study } from './study.ts';

/** How a host finds a file that a configuration names. It answers with the file, or with why it has none. */
export type DataSource = (
  name: string,
  inputDirectory: string,
) => Promise<SourceFile | Pick<Fault, 'problem' | 'cure'>>;

/** The bytes that a study was read from; data files go by the names that the configuration gives them. */
export interface Inputs {
  readonly config: SourceFile;
  readonly files: ReadonlyMap<string, SourceFile>;
}

export interface LoadedStudy {
  readonly study: Study;
  readonly inputs: Inputs;
  /** Free of errors; it holds the warnings, and can place further ones. */
  readonly findings: Findings;
}

export const setPath = (stars: string, set: string): string[] => ['system_components', stars, 'kinematics', set];

function findStars(config: Config, findings: Findings): [name: string, StarsConfig] {
  const found = Object.entries(config.system_components).flatMap(([name, entry]): [string, StarsConfig][] =>
    'mge_pot' in entry ? [[name, entry]] : [],
  );
  if (found.length === 1) return found[0];
  const path = ['system_components', ...found.slice(1, 2).map(([name]) => name)];
  findings.error(
    path,
    `there are ${found.length} components of stars`,
    'Include exactly one of type TriaxialVisibleComponent',
  );
  throw findings.toError();
}

async function loadStars(name: string, entry: StarsConfig, load: FileLoader): Promise<Stars | undefined> {
  const mass = await load(['system_components', name, 'mge_pot'], entry.mge_pot, readMge);
  const light = await load(['system_components', name, 'mge_lum'], entry.mge_lum, readMge);
  return mass && light && { name, mass, light };
}

/** Reads and checks a configuration and every file that it names. Throws an `InputError` with all their faults. */
export async function loadStudy(source: SourceFile, dataSource: DataSource): Promise<LoadedStudy> {
  const { config, findings } = parseConfig(source);
  const files = new Map<string, SourceFile>();
  const load: FileLoader = async (path, name, read) => {
    const file = files.get(name) ?? (await dataSource(name, config.io_settings.input_directory));
    if ('problem' in file)
      return findings.error(path, `${String(path.at(-1))} is ${quote(name)}, but ${file.problem}`, file.cure);
    files.set(name, file);
    return findings.attempt(() => read(file));
  };

  const parameters = readParameters(config, findings);
  const [starsName, starsEntry] = findStars(config, findings);
  const stars = await loadStars(starsName, starsEntry, load);
  const kinematicsPath = ['system_components', starsName, 'kinematics'];
  const sets: KinematicSet[] = [];
  for (const [name, entry] of Object.entries(starsEntry.kinematics)) {
    const set = await loadKinematicSet(
      { name, entry, path: setPath(starsName, name) },
      config.weight_solver_settings,
      load,
      findings,
    );
    if (set) sets.push(set);
  }
  if (Object.keys(starsEntry.kinematics).length === 0)
    findings.error(kinematicsPath, 'there is no data set', 'Add one to fit');
  const search = readSearchSettings(config, kinematicRowCount(sets), findings);
  if (!stars) throw findings.toError();

  const units = unitsAt(config.system_attributes.distMPc);
  const dark = Object.entries(config.system_components).flatMap(([name, entry]) =>
    'mge_pot' in entry ? [] : [{ name, type: entry.type }],
  );
  checkFirstModels({ units, stars, dark, parameters }, search, findings);
  const study: Study = {
    name: config.system_attributes.name,
    units,
    stars,
    dark,
    parameters,
    sets,
    ...readOrbitSettings(config, stars, findings),
    weights: readWeightSettings(config),
    search,
    reattemptFailures: config.weight_solver_settings.reattempt_failures,
    tableFile: config.io_settings.all_models_file,
    outputDirectory: config.io_settings.output_directory,
    workers: config.multiprocessing_settings.ncpus,
    solvingWorkers: config.multiprocessing_settings.ncpus_weights,
  };
  if (findings.errors.length > 0) throw findings.toError();
  return { study, inputs: { config: source, files }, findings };
}

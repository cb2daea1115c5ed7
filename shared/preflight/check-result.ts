import { LEVELS, studyAtLevel, studyOfModel } from '../config/model-settings.ts';
import type { Budget, InferenceSettings, Study } from '../config/study.ts';
import { type AwsEstimate, estimateOnAws, type Workload } from '../cost/aws-estimate.ts';
import type { CloudSettings } from '../cost/cloud-settings.ts';
import { estimate, START_SECONDS, type WorkEstimate } from '../cost/work-estimate.ts';
import type { Fault } from '../errors.ts';
import { groupBy, range, sum } from '../numerics/arrays.ts';
import { expectedWork } from '../search/inference/stages.ts';
import { nextBatch } from '../search/next-batch.ts';
import { placeModels } from '../search/placement.ts';
import { searchOf } from '../search/search.ts';
import type { ValidatedStudy } from './validate.ts';

const MAX_FORECAST_MODELS = 10_000;

export interface WorkAhead {
  /** With `SpecificModels` the first batch is the whole list. */
  readonly firstBatch: { readonly models: number; readonly libraries: number; readonly cpuSeconds: number };
  /** The cost and duration of the first batch on AWS. */
  readonly cloud: AwsEstimate;
  /** For a search: with `n_max_mods` models, up to 10,000, each on a library of its own. */
  readonly cloudAtLimit?: AwsEstimate & { readonly models: number };
}

export interface Workloads {
  readonly first: Workload;
  /** One for each size of library that the search uses. */
  readonly most: readonly Workload[];
}

/** What a valid configuration would do in an empty output folder. */
export interface CheckResult extends WorkEstimate, WorkAhead {
  readonly name: string;
  readonly dataSets: readonly {
    readonly name: string;
    readonly type: string;
    readonly spatialBins: number;
    readonly histogramBins: number;
    readonly histogramWidthKmS: number;
  }[];
  readonly generator: string;
  readonly freeParameters: readonly string[];
  /** Under `inference_settings`: what was chosen, and what the whole search is expected to take. */
  readonly inference?: InferenceSettings & {
    readonly libraries: number;
    readonly models: number;
    readonly cpuSeconds: number;
  };
  readonly budget: Budget;
  readonly warnings: readonly Fault[];
}

function firstWorkload(study: Study): Workload {
  const batch = nextBatch(searchOf(study, ''), []);
  const models = placeModels(study.parameters, [], 'proposals' in batch ? batch.proposals : []);
  const fits = groupBy(range(models.length), (id) => models[id].directory);
  const libraries = groupBy(fits, ([directory]) => directory.split('/')[0]);
  return {
    size: estimate(studyOfModel(study, models[0]?.values ?? {})),
    libraries: [...libraries.values()].map((own) => own.map(([, ids]) => ids)),
  };
}

/** At worst each model of a search has a library of its own, unless only `ml` is free. */
function largestWorkload(study: Study, first: Workload): Workload {
  const more = range(
    study.search.generator === 'SpecificModels' || study.search.generator === 'LatinHypercube'
      ? 0
      : Math.min(study.search.mostModels, MAX_FORECAST_MODELS) - first.libraries.flat(2).length,
  );
  const sharesLibrary = study.parameters.every(
    ({ column, range, isExternal }) => !range || isExternal || column === 'ml',
  );
  const fits = more.map((id) => [id]);
  return {
    ...first,
    libraries: sharesLibrary
      ? first.libraries.map((own) => [...own, ...fits])
      : [...first.libraries, ...fits.map((fit) => [fit])],
  };
}

const inferenceWorkloads = (study: Study): Workload[] =>
  expectedWork(searchOf(study, '')).map(({ level, libraries, modelsEach }) => ({
    size: estimate(studyAtLevel(study, level)),
    libraries: range(libraries).map(() => range(modelsEach).map((id) => [id])),
  }));

export function workloadsOf(study: Study): Workloads {
  const first = firstWorkload(study);
  return { first, most: study.search.inference ? inferenceWorkloads(study) : [largestWorkload(study, first)] };
}

const cpuSecondsOf = ({ size, libraries }: Workload): number =>
  libraries.length * (size.prepareSeconds + size.integrateSeconds) + libraries.flat().length * size.solveSeconds;

export function workAhead(galaxies: readonly Workloads[], settings: CloudSettings): WorkAhead {
  const [first, most] = [galaxies.map((galaxy) => galaxy.first), galaxies.flatMap((galaxy) => galaxy.most)];
  const [models, mostModels] = [first, most].map((all) => sum(all.map(({ libraries }) => libraries.flat(2).length)));
  return {
    firstBatch: {
      models,
      libraries: sum(first.map(({ libraries }) => libraries.length)),
      cpuSeconds: START_SECONDS + sum(first.map(cpuSecondsOf)),
    },
    cloud: estimateOnAws(first, settings),
    cloudAtLimit: mostModels > models ? { ...estimateOnAws(most, settings), models: mostModels } : undefined,
  };
}

export function checkResult({ study, warnings }: ValidatedStudy, settings: CloudSettings): CheckResult {
  const workloads = workloadsOf(study);
  return {
    name: study.name,
    dataSets: study.sets.map(({ name, data, footprint, velocities }) => ({
      name,
      type: data.type,
      spatialBins: footprint.spatialBins,
      histogramBins: velocities.bins,
      histogramWidthKmS: velocities.widthKmS,
    })),
    generator: study.search.generator,
    freeParameters: study.parameters
      .filter(({ range, specificValues }) => range ?? specificValues)
      .map(({ column }) => column),
    ...(study.search.inference ? estimate(studyAtLevel(study, LEVELS.usual)) : workloads.first.size),
    inference: study.inference && {
      ...study.inference,
      libraries: sum(workloads.most.map(({ libraries }) => libraries.length)),
      models: sum(workloads.most.map(({ libraries }) => libraries.flat(2).length)),
      cpuSeconds: sum(workloads.most.map(cpuSecondsOf)),
    },
    ...workAhead([workloads], settings),
    budget: study.budget,
    warnings,
  };
}

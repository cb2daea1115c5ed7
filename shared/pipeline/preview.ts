import type { Fault } from '../errors.ts';
import { nextBatch } from '../search/next-batch.ts';
import { placeModels } from '../search/placement.ts';
import { type Estimate, estimate } from './estimate.ts';
import { searchOf } from './plan.ts';
import type { VettedStudy } from './vetting.ts';

/** What a valid configuration would do in an empty output folder. */
export interface Preview extends Estimate {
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
  readonly firstBatch: { readonly models: number; readonly libraries: number; readonly cpuSeconds: number };
  readonly warnings: readonly Fault[];
}

export function preview({ study, warnings }: VettedStudy): Preview {
  const size = estimate(study);
  const batch = nextBatch(searchOf(study, ''), []);
  const models = placeModels(study.parameters, [], 'proposals' in batch ? batch.proposals : []);
  const libraries = new Set(models.map(({ directory }) => directory.split('/')[0])).size;
  const cpuSeconds =
    libraries * (size.prepareSeconds + size.integrateSeconds) +
    new Set(models.map(({ directory }) => directory)).size * size.solveSeconds;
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
    ...size,
    firstBatch: { models: models.length, libraries, cpuSeconds },
    warnings,
  };
}

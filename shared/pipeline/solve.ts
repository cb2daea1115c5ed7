/** Finds the weights of models that share a library, and records their rows. */
import { ModelError } from '../errors.ts';
import { writeEcsv } from '../formats/ecsv-writer.ts';
import { isRotating } from '../orbits/library-spec.ts';
import type { ModelRow, Outcome } from '../search/model-row.ts';
import { fitWeights } from '../weights/fit.ts';
import type { FitProblem } from '../weights/problem.ts';
import type { Context } from './context.ts';
import type { FrozenStudy } from './frozen-study.ts';
import { weightsKey } from './layout.ts';
import { Library } from './library.ts';
import type { LibraryJob } from './plan.ts';

export function fitProblem(
  { study, projectedLight }: FrozenStudy,
  { plan, spec }: Library,
  row: Pick<ModelRow, 'values' | 'libraryMl'>,
): FitProblem {
  return {
    sets: study.sets,
    projectedLight,
    intrinsicLight: plan.intrinsicLight,
    settings: study.weights,
    orbits: study.orbits,
    isRotating: isRotating(spec.galaxy),
    velocityScale: Math.sqrt(row.values.ml / row.libraryMl),
  };
}

async function solveOne(
  { blobs, bench }: Context,
  frozen: FrozenStudy,
  library: Library,
  row: ModelRow,
): Promise<Outcome> {
  try {
    const { weights, ...result } = await fitWeights(bench.kernel, fitProblem(frozen, library, row), () =>
      library.bundles(),
    );
    const meta = {
      chi2_tot: result.chi2,
      chi2_kin: result.kinchi2,
      chi2_kinmap: result.kinmapchi2,
      optimality: result.optimality,
      config_id: frozen.id,
    };
    await blobs.put(
      weightsKey(row.directory),
      writeEcsv([{ name: 'weights', datatype: 'float64', values: weights }], meta),
    );
    return { status: 'done', result };
  } catch (error) {
    if (error instanceof ModelError) return { status: 'failed', reason: error.message, isRetryable: false };
    throw error;
  }
}

/** Gives each of a job's models that is still waiting an outcome, one at a time so that an interruption loses little. */
async function settleEach(
  { blobs, table, bench }: Context,
  { studyId, modelIds }: LibraryJob,
  outcomeOf: (row: ModelRow) => Promise<Outcome>,
): Promise<void> {
  const { fitKey } = await bench.study(blobs, studyId);
  for (const id of modelIds) {
    const row = await table.get(id);
    // Another key means that the message has outlived the configuration that it was sent under.
    if (row?.outcome.status !== 'pending' || row.fitKey !== fitKey) continue;
    const outcome = await outcomeOf(row);
    await table.put([{ ...row, studyId, outcome, modified: bench.clock.now().toISOString() }]);
  }
}

export async function solve(context: Context, job: LibraryJob): Promise<void> {
  const frozen = await context.bench.study(context.blobs, job.studyId);
  const library = await Library.open(context, job);
  await settleEach(context, job, (row) => solveOne(context, frozen, library, row));
}

/** For a host whose step gave up: a failed model is a row with a reason, and the search goes on. */
export function recordFailure(
  context: Context,
  job: LibraryJob,
  failure: { reason: string; isRetryable: boolean },
): Promise<void> {
  return settleEach(context, job, async () => ({
    status: 'failed',
    reason: failure.reason,
    isRetryable: failure.isRetryable,
  }));
}

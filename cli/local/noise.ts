/** Runs the repeats of the noise analysis side by side, in a scratch folder from which an interrupted one resumes. */
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { noiseTable, repeatConfig, repeatsOf } from '../../shared/analysis/noise.ts';
import type { Options } from '../../shared/analysis/options.ts';
import type { Results } from '../../shared/analysis/results.ts';
import type { Table } from '../../shared/analysis/table.ts';
import { loadStudy } from '../../shared/config/load.ts';
import { contentKey } from '../../shared/formats/envelope.ts';
import { vet } from '../../shared/pipeline/vetting.ts';
import { localBench, localContext } from './context.ts';
import { CpuBudget } from './cpu-budget.ts';
import { drive } from './drive.ts';
import { asStorageError } from './file-errors.ts';
import { begin, type Member, timedReview } from './member.ts';
import { claimOutput } from './output-folder.ts';
import { type RunOptions, requireValid } from './run-options.ts';
import { usableMemoryBytes } from './vetted-input.ts';

export type NoiseOptions = Pick<RunOptions, 'workers' | 'signal' | 'onProgress' | 'onWarning'>;

export async function measureNoise(
  results: Results,
  options: Options,
  scratch: string,
  given: NoiseOptions,
): Promise<Table[]> {
  requireValid(given);
  const { frozen } = results;
  const [study, model] = [results.study(options), results.row(options)];
  const repeats = repeatsOf(study.orbits, options.repeats);
  const [modules, runOptions] = [new Map(), { ...given, figures: false }];
  const bench = localBench(modules);
  const vetted = [];
  for (const repeat of repeats) {
    const bytes = new TextEncoder().encode(repeatConfig({ ...frozen, study }, model, repeat));
    const loaded = await loadStudy(
      { name: `the repeat of model ${model.id} (${repeat.change})`, bytes },
      async (name) => frozen.inputs.files.get(name) ?? { problem: 'the run has not kept it', cure: 'Run it again' },
    );
    vetted.push(await vet(loaded, { bytes: usableMemoryBytes() }, () => undefined));
  }
  using lock = claimOutput(scratch, study.tableFile);
  try {
    const members: Member[] = [];
    for (const one of vetted) {
      const output = join(scratch, contentKey([frozen.fitKey, one.inputs.config.bytes]));
      const context = localContext(output, bench);
      const first = await timedReview(context, await begin(context, one, {}), { cost: {} }, runOptions);
      members.push({ output, context, spent: 0, capSeconds: Number.POSITIVE_INFINITY, ...first });
    }
    const budget = new CpuBudget({}, undefined, process.cpuUsage());
    const { workers, solvingWorkers } = study;
    await drive(
      { members, modules, budget, lock, workers, solvingWorkers, costOf: () => ({}), publish: async () => {} },
      runOptions,
    );
    const tables = await Promise.all(members.map(({ context }) => context.table.list()));
    await rm(scratch, { recursive: true, force: true });
    return [
      noiseTable(
        study,
        frozen.id,
        model,
        repeats,
        tables.map((rows) => rows[rows.length - 1]),
      ),
    ];
  } catch (error) {
    throw asStorageError(error);
  }
}
